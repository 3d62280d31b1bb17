// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <functional>
#include <stdexcept>
#include <string>

namespace linescan {

// A failure that the user can act on. Both parts are whole sentences.
class Error : public std::runtime_error {
 public:
  enum class Kind { settings, not_found, permission, busy, read, write, no_space, format, device };

  Error(Kind kind, const std::string& cause, const std::string& remedy)
      : std::runtime_error(cause + " " + remedy), kind_(kind) {}

  Kind kind() const { return kind_; }

 private:
  Kind kind_;
};

// Receives what the user should hear of, although the work goes on.
using WarningHandler = std::function<void(const std::string& message)>;

}  // namespace linescan
