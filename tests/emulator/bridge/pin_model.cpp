// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/bridge/pin_model.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <utility>

#include "core/error.h"
#include "core/text.h"
#include "hal/sensors/sensor.h"

namespace linescan::emulator {

std::unique_ptr<PinSensor> make_pin_sensor(const Board& board) {
  std::unique_ptr<PinSensor> sensor;
  if (board.sensor == "elis-1024")
    sensor = make_elis_1024(board);
  else if (board.sensor == "kli-8023" || board.sensor == "kli-8023-mono")
    sensor = make_kli_8023(board);
  else if (board.sensor == "ccd181")
    sensor = make_ccd181(board);
  else if (board.sensor == "amis-721250")
    sensor = make_amis_721250(board);
  if (!sensor) {
    throw Error(Error::Kind::settings, text("There is no pin model of a \"", board.sensor, "\"."),
                "Choose elis-1024, kli-8023, kli-8023-mono, ccd181 or amis-721250.");
  }
  sensor->restart(0);
  return sensor;
}

PinModel::PinModel(Board board)
    : board_(std::move(board)),
      tick_ns_(1e9 / board_.tick_hz),
      colours_(find_sensor(board_.sensor).colours) {}

void PinModel::restart(uint16_t pins) {
  now_ = 0;
  pins_ = pins;
  rose_at_.fill(long_ago);
  fell_at_.fill(long_ago);
  ++charge_.run;
  numbered_ = 0;
  begin_exposure();
  hold(-long_ago);
  forget();
}

void PinModel::drive(uint64_t tick, uint16_t pins) {
  if (pins == pins_)
    return;
  now_ = static_cast<double>(static_cast<int64_t>(tick)) * tick_ns_;
  changing_ = std::exchange(pins_, pins) ^ pins;
  on_edges();
  for (; changing_ != 0; changing_ &= changing_ - 1) {
    const int pin = std::countr_zero(changing_);
    (is_high(pin) ? rose_at_ : fell_at_)[pin] = now_;
  }
}

uint16_t PinModel::sample(uint64_t tick, unsigned adc) {
  now_ = static_cast<double>(static_cast<int64_t>(tick)) * tick_ns_;
  return output(adc);
}

double PinModel::steady_for(unsigned pin) const {
  return changes(pin) ? 0 : std::min(since_rise(pin), since_fall(pin));
}

void PinModel::require_duty(unsigned pin, double tolerance, const char* rule) {
  const double period = since_rise(pin);
  require(std::abs(since_fall(pin) - period / 2) <= tolerance * period + rounding_ns, rule);
}

void PinModel::select(unsigned resolution, size_t active_pixels) {
  if (std::exchange(charge_.resolution, resolution) == resolution)
    return;
  layout_ = parse_cell_layout(
      board_.cell_layout.empty() ? find_sensor(board_.sensor).cell_layout : board_.cell_layout,
      active_pixels);
  readout_.resize(layout_.cells * colours_);
  is_rendered_ = false;
}

void PinModel::hold(const std::array<double, 3>& exposure_ns) {
  for (size_t colour = 0; colour < 3; ++colour)
    charge_.exposure_us[colour] = std::round(exposure_ns[colour] / tick_ns_) * 1e6 / board_.tick_hz;
  is_rendered_ = false;
}

uint16_t PinModel::value_of(size_t cell, size_t colour) {
  if (!require(cell < layout_.cells, "A sample must be taken while a cell is on the output"))
    return 0;
  if (!is_rendered_) {
    const double longest_ns = 1e3 * std::ranges::max(charge_.exposure_us);
    if (!require(longest_ns < -long_ago / 2, "A line of unknown exposure must not be sampled"))
      return 0;
    if (!std::exchange(is_numbered_, true))
      charge_.number = numbered_++;
    if (board_.light)
      board_.light(charge_, readout_);
    is_rendered_ = true;
  }
  return readout_[cell * colours_ + colour];
}

void PinModel::report(const char* rule, std::optional<double> measured_ns) {
  if (std::ranges::find(broken_, rule) != broken_.end())
    return;
  broken_.push_back(rule);
  if (board_.on_violation) {
    board_.on_violation(text(board_.sensor, " at ", now_ / 1e3, " us: ", rule,
                             measured_ns ? text(", not ", *measured_ns, " ns") : "", "."));
  }
}

}  // namespace linescan::emulator
