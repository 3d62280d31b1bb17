// SPDX-License-Identifier: LGPL-2.1-or-later
// Drives a real link to the counting emulator, for tests/pipelines/test_usb.py. Its arguments are
// the device and then steps:
//   ask=N      requests N bytes
//   read=N     reads N bytes, and prints how many came and how many of them were wrong
//   linger=MS  reads nothing for a while
//   quiet      prints what a read gives in 300 ms
//   cancel     prints what a read gives that another thread cancels
//   limits     prints the link's rate and buffer size
#include <cstdio>
#include <thread>
#include <vector>

#include "core/text.h"
#include "hal/bridge/usb_links.h"
#include "hal/device_kinds.h"
#include "tests/check/hal/usb/pattern.h"

using namespace linescan;
using namespace std::chrono_literals;

namespace {

constexpr auto for_ever = 1h;

std::unique_ptr<ByteLink> open_link(const std::string& name) {
  const size_t colon = name.find(':');
  const std::string address = colon == std::string::npos ? "" : name.substr(colon + 1);
  return kind_of_device(name).name == "ftdi" ? bridge::open_ftdi_link(address)
                                             : bridge::open_bulk_link(address);
}

class Reader {
 public:
  explicit Reader(const char* name) : link_(open_link(name)) {}

  void take_step(std::string_view step, uint64_t number) {
    if (step == "ask") {
      const std::string request = text(number, '\n');
      link_->write(std::vector<uint8_t>(request.begin(), request.end()));
      position_ = 0;
    } else if (step == "read") {
      read(number);
    } else if (step == "linger") {
      std::this_thread::sleep_for(std::chrono::milliseconds(number));
    } else if (step == "quiet") {
      std::puts(text("quiet ", link_->read(buffer_, 300ms)).c_str());
    } else if (step == "cancel") {
      cancel();
    } else {
      std::puts(text("limits ", link_->bytes_per_second(), ' ', link_->buffer_bytes()).c_str());
    }
  }

 private:
  void read(uint64_t wanted) {
    uint64_t got = 0;
    uint64_t wrong = 0;
    const auto report = [&] { std::puts(text("read ", got, " wrong ", wrong).c_str()); };
    try {
      while (got < wanted) {
        const auto room = std::span(buffer_).first(std::min(buffer_.size(), wanted - got));
        const size_t count = link_->read(room, for_ever);
        for (size_t i = 0; i < count; ++i)
          wrong += room[i] != test::pattern_at(position_ + i) ? 1 : 0;
        position_ += count;
        got += count;
      }
    } catch (...) {
      report();
      throw;
    }
    report();
  }

  void cancel() {
    std::thread canceller([&] {
      std::this_thread::sleep_for(50ms);
      link_->set_cancelled(true);
    });
    std::puts(text("cancelled ", link_->read(buffer_, for_ever)).c_str());
    canceller.join();
    link_->set_cancelled(false);
  }

  std::unique_ptr<ByteLink> link_;
  // Not a multiple of any packet's size.
  std::vector<uint8_t> buffer_ = std::vector<uint8_t>(100'003);
  uint64_t position_ = 0;
};

}  // namespace

int main(int argc, char** argv) {
  try {
    Reader reader(argv[1]);
    for (int i = 2; i < argc; ++i) {
      const auto parts = split(argv[i], '=');
      reader.take_step(parts.front(), parse_number(parts.back()).value_or(0));
    }
    return 0;
  } catch (const std::exception& error) {
    std::puts(error.what());
    return 1;
  }
}
