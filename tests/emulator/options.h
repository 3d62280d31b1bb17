// SPDX-License-Identifier: LGPL-2.1-or-later
// The command line: each part of the emulator declares its options and where their values go.
#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

namespace linescan::emulator {

// Names come without dashes. Both `--name=VALUE` and `--name VALUE` are understood. A target keeps
// its value unless the option is given, and must outlive parse().
class Options {
 public:
  using Handler = std::function<void(const std::string& value)>;

  // Starts a paragraph of the help text.
  void add_heading(const std::string& heading);

  void add_flag(const std::string& name, const std::string& help, bool& target);
  // `value` names the argument in the help text. A handler may throw an Error.
  void add(const std::string& name, const std::string& value, const std::string& help,
           Handler handler);
  void add(const std::string& name, const std::string& value, const std::string& help,
           std::string& target);
  void add(const std::string& name, const std::string& value, const std::string& help,
           double& target);
  void add(const std::string& name, const std::string& value, const std::string& help,
           uint64_t& target);
  void add(const std::string& name, const std::string& value, const std::string& help,
           std::optional<uint64_t>& target);

  // Throws an Error at an unknown option or a bad value.
  void parse(std::span<const std::string> arguments) const;
  std::string help() const;

 private:
  struct Option {
    std::string name;   // empty for a heading
    std::string value;  // empty for a flag
    std::string help;
    Handler handler;
  };

  std::vector<Option> options_;
};

}  // namespace linescan::emulator
