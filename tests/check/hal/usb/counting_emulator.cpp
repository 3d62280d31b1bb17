// SPDX-License-Identifier: LGPL-2.1-or-later
// An emulator whose bridge answers each request, a number and a newline, with that many bytes.
#include <algorithm>
#include <utility>

#include "tests/check/hal/usb/pattern.h"
#include "tests/emulator/program.h"

using namespace linescan::emulator;

namespace {

class Counter final : public StreamModel {
 public:
  void receive(std::span<const uint8_t> bytes) override {
    for (const uint8_t byte : bytes) {
      if (byte == '\n') {
        position_ = 0;
        end_ = std::exchange(number_, 0);
      } else {
        number_ = number_ * 10 + (byte - '0');
      }
    }
  }

  size_t send(std::span<uint8_t> room) override {
    const size_t count = std::min<uint64_t>(room.size(), end_ - position_);
    const uint64_t first = std::exchange(position_, position_ + count);
    for (size_t i = 0; i < count; ++i)
      room[i] = linescan::test::pattern_at(first + i);
    return count;
  }

 private:
  uint64_t number_ = 0;
  uint64_t position_ = 0;
  uint64_t end_ = 0;
};

struct CounterFactory final : ModelFactory {
  void add_options(Options& /*options*/) override {}
  std::unique_ptr<StreamModel> create() override { return std::make_unique<Counter>(); }
};

}  // namespace

int main(int argc, char** argv) {
  CounterFactory factory;
  return run_program(argc, argv, factory);
}
