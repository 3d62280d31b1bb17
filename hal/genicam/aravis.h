// SPDX-License-Identifier: LGPL-2.1-or-later
// Aravis's headers, and scoped owners for its objects and errors.
#pragma once

#include <arv.h>

#include <memory>
#include <string>

namespace linescan::genicam {

struct Unref {
  void operator()(gpointer object) const { g_object_unref(object); }
};

template <typename Object>
using Owned = std::unique_ptr<Object, Unref>;

// Receives the GError of a call.
class Failure {
 public:
  Failure() = default;
  Failure(const Failure&) = delete;
  Failure& operator=(const Failure&) = delete;
  ~Failure() { g_clear_error(&error_); }

  // Forgets an earlier error.
  GError** out() {
    g_clear_error(&error_);
    return &error_;
  }
  explicit operator bool() const { return error_ != nullptr; }
  bool is(GQuark domain, int code) const { return g_error_matches(error_, domain, code); }
  std::string message() const { return error_ ? error_->message : "no reason is given"; }

 private:
  GError* error_ = nullptr;
};

}  // namespace linescan::genicam
