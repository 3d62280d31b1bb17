// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/command.h"

#include <fcntl.h>
#include <linux/capability.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <csignal>
#include <cstring>

#include "core/error.h"
#include "core/text.h"
#include "tests/emulator/event_log.h"

namespace linescan::emulator {
namespace {

void check(bool succeeded, std::string_view action) {
  if (!succeeded) {
    throw Error(Error::Kind::device, text("Cannot ", action, ": ", std::strerror(errno), "."),
                "Check the limits of this process or container.");
  }
}

sigset_t awaited_signals() {
  sigset_t signals;
  sigemptyset(&signals);
  for (const int number : {SIGTERM, SIGINT, SIGHUP, SIGUSR1})
    sigaddset(&signals, number);
  return signals;
}

// Root regains at exec whatever is in its bounding or inheritable set.
void give_up_overriding_file_modes() {
  if (geteuid() != 0 || prctl(PR_CAPBSET_READ, CAP_DAC_OVERRIDE) == 0)
    return;
  __user_cap_header_struct header{_LINUX_CAPABILITY_VERSION_3, 0};
  std::array<__user_cap_data_struct, _LINUX_CAPABILITY_U32S_3> sets{};
  check(syscall(SYS_capget, &header, sets.data()) == 0, "read the capabilities");
  sets[0].inheritable &= ~(1U << CAP_DAC_OVERRIDE);
  check(syscall(SYS_capset, &header, sets.data()) == 0 &&
            prctl(PR_CAPBSET_DROP, CAP_DAC_OVERRIDE) == 0,
        "make root obey file modes");
}

std::string read_to_end(int pipe) {
  std::string all;
  std::array<char, 512> piece{};
  while (const ssize_t count = TEMP_FAILURE_RETRY(read(pipe, piece.data(), piece.size()))) {
    check(count > 0, "hear from the emulator");
    all.append(piece.data(), count);
  }
  close(pipe);
  return all;
}

int become_command(std::vector<std::string> arguments, const std::string& environment) {
  for (const std::string_view entry : split(environment, '\0')) {
    const size_t equals = entry.find('=');
    if (equals != std::string_view::npos)
      setenv(text(entry.substr(0, equals)).c_str(), text(entry.substr(equals + 1)).c_str(), 1);
  }
  std::vector<char*> argv;
  argv.reserve(arguments.size() + 1);
  for (std::string& argument : arguments)
    argv.push_back(argument.data());
  argv.push_back(nullptr);
  execvp(argv[0], argv.data());

  const int error = errno;
  complain(text("Cannot run ", arguments[0], ": ", std::strerror(error), "."));
  return error == ENOENT ? exit_not_found : exit_cannot_run;
}

}  // namespace

void Command::start(const std::map<std::string, std::string>& environment) const {
  std::string message;
  for (const auto& [name, value] : environment)
    message += text(name, '=', value, '\0');
  check(write(pipe_, message.data(), message.size()) == std::ssize(message), "start the command");
  close(pipe_);
}

Command::Event Command::wait() {
  const sigset_t signals = awaited_signals();
  int number = 0;
  sigwait(&signals, &number);
  return number == SIGUSR1 ? Event::unplug_requested : Event::ended;
}

void Command::terminate() const {
  if (getppid() == process_)
    kill(process_, SIGTERM);
}

int run_beside(const std::vector<std::string>& arguments, bool obey_file_modes,
               const std::function<void(const Command&)>& emulate) {
  std::array<int, 2> ends{};
  check(pipe2(ends.data(), O_CLOEXEC) == 0, "make a pipe");
  const pid_t command = getpid();
  const pid_t emulator = fork();
  check(emulator >= 0, "start the emulator");

  if (emulator == 0) {
    close(ends[0]);
    // Ctrl-C is for the command, which needs its device until it has finished.
    setsid();
    const sigset_t signals = awaited_signals();
    sigprocmask(SIG_BLOCK, &signals, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() == command)
      emulate(Command(command, ends[1]));
    return 0;
  }

  close(ends[1]);
  const std::string environment = read_to_end(ends[0]);
  if (environment.empty()) {
    waitpid(emulator, nullptr, 0);
    return exit_own_failure;
  }
  if (obey_file_modes)
    give_up_overriding_file_modes();
  return become_command(arguments, environment);
}

}  // namespace linescan::emulator
