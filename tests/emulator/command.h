// SPDX-License-Identifier: LGPL-2.1-or-later
// Runs a command beside the process that emulates its device.
#pragma once

#include <functional>
#include <map>
#include <string>
#include <vector>

namespace linescan::emulator {

// As with env(1): this program failed, the command cannot be run, or it was not found.
inline constexpr int exit_own_failure = 125;
inline constexpr int exit_cannot_run = 126;
inline constexpr int exit_not_found = 127;

// The emulating process's view of the command.
class Command {
 public:
  enum class Event { ended, unplug_requested };

  Command(int process, int pipe) : process_(process), pipe_(pipe) {}

  // Lets it run, with these variables added to its environment.
  void start(const std::map<std::string, std::string>& environment) const;
  static Event wait();
  void terminate() const;

 private:
  int process_;
  int pipe_;
};

// The calling process becomes the command, so that its signals, terminal and exit status need no
// forwarding, and `emulate` runs in a child. Returns an exit status in that child, and if the
// command could not be started. With `obey_file_modes`, a command of root's is bound by them too.
int run_beside(const std::vector<std::string>& arguments, bool obey_file_modes,
               const std::function<void(const Command&)>& emulate);

}  // namespace linescan::emulator
