// SPDX-License-Identifier: LGPL-2.1-or-later
// A camera's features by name, with refusals that tell what it would accept.
#pragma once

#include <atomic>
#include <initializer_list>
#include <optional>
#include <string>
#include <vector>

#include "core/error.h"
#include "hal/genicam/aravis.h"

namespace linescan::genicam {

// It has no lock. A value that the camera refuses throws an Error of the kind `settings`, and a
// camera that does not answer one of the kind `device`.
class Camera {
 public:
  struct Range {
    double min = 0;
    double max = 0;
    // 0 for a feature that is not an integer.
    int64_t step = 0;
  };

  explicit Camera(const std::string& name);

  const std::string& name() const { return name_; }
  ArvDevice* device() const { return device_.get(); }
  bool is_gige() const { return ARV_IS_GV_DEVICE(device()); }

  // Whether the feature exists, and is available as the camera is now set. Null is no feature.
  bool has(const char* feature) const;
  // The first that it has, or null. Makers and editions of the standard differ in their names.
  const char* first_of(std::initializer_list<const char*> features) const;

  // Empty if it lacks the feature.
  std::string value(const char* feature) const;
  std::optional<double> number(const char* feature) const;
  // The entries of an enumeration that are available.
  std::vector<std::string> choices(const char* feature) const;
  bool offers(const char* feature, const std::string& choice) const;
  // Of a number that it has.
  Range range(const char* feature) const;

  // `label` is the user's name for the feature, if that is a property.
  void set(const char* feature, const std::string& value, const char* label = nullptr);
  void set_number(const char* feature, double value, const char* label);
  // Refuses what set_number() would, with a range that was read before.
  static void check(const Range& range, double value, const std::string& label);
  // Writes only if it has the feature, and that has another value.
  void ensure(const char* feature, const std::string& value);
  void execute(const char* command);
  // "Name=Value Command R[0x10]=1", as aravissrc takes it.
  void set_features(const std::string& features);

  // Any thread may ask. Aravis needs about 8 s to notice.
  bool is_disconnected() const { return is_disconnected_; }
  Error lost_connection() const;

 private:
  ArvGcFeatureNode* node(const char* feature) const;
  void require(const char* feature) const;
  void throw_if(const Failure& failure, const std::string& action) const;

  std::string name_;
  // Outlasts the device's thread, which sets it.
  mutable std::atomic<bool> is_disconnected_ = false;
  Owned<ArvDevice> device_;
};

}  // namespace linescan::genicam
