// SPDX-License-Identifier: LGPL-2.1-or-later
// Features, each with a register in Aravis's GigE Vision server, and the GenICam XML for them.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "hal/genicam/aravis.h"

namespace linescan::emulator {

// "<Tag>content</Tag>", with a Name attribute if there is a name.
std::string xml(const std::string& tag, const std::string& content, const std::string& name = "");

class FeatureTable {
 public:
  using Entries = std::vector<std::pair<std::string, uint32_t>>;

  struct Feature {
    std::string name;
    // Integer, Float, Boolean, Enumeration or Command. A command's register counts its executions.
    std::string type;
    double initial = 0;
    // Further elements, such as its limits.
    std::string details;
    Entries entries;
    // An enumeration that was added before. The feature has a value for each of its entries, which
    // is called as in "TriggerMode[LineStart]".
    std::string selector;
  };

  void add(const Feature& feature);
  // A node that has no register of its own. With a name, it is listed as a feature.
  void add_node(const std::string& node, const std::string& name = "");
  // Changes an initial value: "Name=Value".
  void preset(const std::string& assignment);

  // Starts the server on 127.0.0.1.
  void serve(const std::string& serial);
  void unplug() { server_.reset(); }
  ArvFakeCamera* memory() const { return memory_.get(); }

  // 0 if there is no such feature.
  double get(const std::string& name) const;
  bool is(const std::string& name, const std::string& entry) const;
  // " Name=Value" for each that differs from its initial value.
  std::string changes() const;

 private:
  struct Register {
    uint32_t address = 0;
    Feature feature;
  };

  std::string to_text(const std::string& name) const;

  std::map<std::string, Register> registers_;
  std::string nodes_;
  std::string listed_;
  genicam::Owned<ArvFakeCamera> memory_;
  genicam::Owned<ArvGvFakeCamera> server_;
};

}  // namespace linescan::emulator
