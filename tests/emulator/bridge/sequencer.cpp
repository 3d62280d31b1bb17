// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/sequencer.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "core/text.h"

namespace linescan::emulator {
namespace {

constexpr uint64_t ticks_for_header = 48;
constexpr uint64_t ticks_for_peak = 128;

template <typename Field>
Field bit_field(uint64_t word, unsigned first, unsigned last) {
  return static_cast<Field>(word << (63 - last) >> (63 - last + first));
}

}  // namespace

void Sequencer::stop() {
  writer_.cut_line(now_);
  is_playing_ = is_swap_pending_ = false;
  spare_.clear();
}

void Sequencer::load(uint64_t step) {
  spare_.push_back({.pins = bit_field<uint16_t>(step, 0, 11),
                    .sample = bit_field<uint8_t>(step, 12, 14),
                    .line = bit_field<bool>(step, 15, 15),
                    .ticks = bit_field<uint32_t>(step, 16, 35) + 1,
                    .mark = bit_field<bool>(step, 36, 36),
                    .flow = bit_field<Flow>(step, 37, 39),
                    .target = bit_field<uint8_t>(step, 40, 47),
                    .argument = bit_field<uint16_t>(step, 48, 63)});
}

void Sequencer::start(uint64_t data) {
  playing_ = std::exchange(spare_, {});
  run_ = {.index = bit_field<size_t>(data, 16, 23)};
  now_ = 0;
  triggers_ = chosen_triggers();
  is_playing_ = true;
  has_complained_ = false;
  writer_.restart();
  if (wiring_.sensor)
    wiring_.sensor->restart(bit_field<uint16_t>(data, 0, 11));
  begin_step();
}

TriggerCounter Sequencer::chosen_triggers() const {
  const double divider = std::max(bit_field<uint32_t>(setup_, 0, 31), 1U);
  const auto source = bit_field<unsigned>(setup_, 48, 55);
  const InputSignals& inputs = wiring_.inputs;
  if (source == 1 && inputs.trigger_hz > 0) {
    const double period = wiring_.tick_hz / inputs.trigger_hz;
    return {period / 2, period};
  }
  if (source == 2 && inputs.encoder_counts_per_second != 0) {
    const double period = divider * wiring_.tick_hz / std::abs(inputs.encoder_counts_per_second);
    return {period, period};
  }
  return source == 3 ? TriggerCounter(0, divider) : TriggerCounter();
}

void Sequencer::trigger() {
  triggers_.advance_to(now_);
  triggers_.add();
}

void Sequencer::play(uint64_t until, size_t max_steps) {
  for (; is_playing_ && run_.step_end <= until; --max_steps) {
    if (max_steps == 0)
      return;
    now_ = run_.step_end;
    const Step step = playing_[run_.index];
    if (step.sample != 0)
      take_samples(step.sample);
    if (step.flow == Flow::next)
      ++run_.index;
    else
      choose_next(step, until);
    begin_step();
  }
  now_ = std::max(now_, until);
}

// Inline, as a fast sensor has 30 million steps a second.
inline void Sequencer::begin_step() {
  if (run_.index >= playing_.size()) {
    require(false, "Only loaded steps may be reached");
    stop();
    return;
  }
  const Step& step = playing_[run_.index];
  run_.step_end = now_ + step.ticks;
  if (wiring_.sensor)
    wiring_.sensor->drive(now_, step.pins);
  if (step.line)
    begin_line();
  if (step.mark)
    take_mark();
  if (step.flow == Flow::above)
    require(now_ >= run_.above_allowed, "ABOVE must come 128 ticks after a sample or a mark");
}

void Sequencer::begin_line() {
  require(!writer_.is_line_open(), "A line must have all its samples before the next");
  writer_.cut_line(now_);
  wiring_.before_line(run_.lines);
  run_.header.put(4, 4, run_.lines++).put(8, 6, now_);
  writer_.open_line(now_, run_.header, bit_field<size_t>(setup_, 32, 47));
  run_.sample_allowed = now_ + ticks_for_header;
}

void Sequencer::take_mark() {
  const double seconds = static_cast<double>(now_) / wiring_.tick_hz;
  triggers_.advance_to(now_);
  run_.header.put(14, 6, now_)
      .put(20, 4, static_cast<uint64_t>(wiring_.inputs.position(seconds)))
      .put(24, 4, triggers_.missed())
      .put(28, 1, wiring_.inputs.levels(seconds))
      .put(29, 1, run_.tag);
  run_.peak = 0;
  run_.above_allowed = now_ + ticks_for_peak;
}

void Sequencer::take_samples(unsigned adcs) {
  if (now_ < run_.sample_allowed)
    require(false, "A sample must leave time for the header and the samples before it");
  run_.above_allowed = now_ + ticks_for_peak;
  std::array<uint16_t, 3> words{};
  size_t count = 0;
  for (; adcs != 0; adcs &= adcs - 1) {
    const uint16_t level =
        wiring_.sensor ? wiring_.sensor->sample(now_, std::countr_zero(adcs)) : run_.test_count++;
    const uint16_t word = level & wiring_.adc_mask;
    run_.peak = std::max(run_.peak, word);
    words[count++] = word;
  }
  run_.sample_allowed = now_ + count;
  if (writer_.is_line_open())
    writer_.add_samples(now_, {words.data(), count});
}

void Sequencer::choose_next(const Step& step, uint64_t until) {
  const size_t index = run_.index++;
  if (step.flow == Flow::loop_a || step.flow == Flow::loop_b) {
    uint16_t& count = run_.loops[step.flow == Flow::loop_a ? 0 : 1];
    const bool repeats = count != step.argument;
    count = repeats ? count + 1 : 0;
    run_.index = repeats ? step.target : run_.index;
  } else if (step.flow == Flow::jump) {
    jump(step);
  } else if (step.flow == Flow::above && run_.peak >= step.argument) {
    run_.loops = {};
    run_.index = step.target;
  } else if (step.flow == Flow::wait) {
    triggers_.advance_to(now_);
    if (triggers_.take())
      return;
    // A step that only waits for itself need not be played 60 million times a second.
    if (step.target == index && !is_swap_pending_ && !step.sample && !step.line && !step.mark) {
      const double wake = std::min(triggers_.next_event() - 1, static_cast<double>(until));
      now_ += (std::max(static_cast<uint64_t>(wake), now_) - now_) / step.ticks * step.ticks;
    }
    jump(step);
  }
}

void Sequencer::jump(const Step& step) {
  require(run_.loops[0] == 0 && run_.loops[1] == 0, "Both counters must be 0 at a JUMP or WAIT");
  run_.index = step.target;
  if (std::exchange(is_swap_pending_, false)) {
    playing_ = std::exchange(spare_, {});
    ++run_.tag;
  }
}

void Sequencer::require(bool is_kept, const char* rule) {
  if (!is_kept && !std::exchange(has_complained_, true) && wiring_.on_violation)
    wiring_.on_violation(text("The program at tick ", now_, ": ", rule, "."));
}

}  // namespace linescan::emulator
