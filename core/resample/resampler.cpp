// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/resample/resampler.h"

#include <cmath>
#include <utility>

#include "core/resample/encoder_step.h"
#include "core/rows/delay_line.h"
#include "core/text.h"

namespace linescan {
namespace {

// More rows at one position are a stop, during which the scene or the light may change.
constexpr size_t max_standing_rows = 64;
// A belt may roll back by so many lines before it starts.
constexpr double rollback_lines = 64;
// These keep positions within the integers.
constexpr double most_lost_lines = 1e9;
constexpr double most_counts_per_line = 1e12;

// A position nearer than this to a whole line is on it, and differs only by the clock's rounding.
double on_grid(double lines) {
  const double whole = std::round(lines);
  return std::abs(lines - whole) < 1e-3 ? whole : lines;
}

// A length in counts; 0 if the description lacks it or the encoder's pitch.
double in_counts(const Description& description, Field<double> length) {
  const double counts = std::abs(description.get(length).value_or(0) /
                                 description.get(field::encoder_pitch).value_or(0));
  return counts < most_counts_per_line ? counts : 0;
}

}  // namespace

Resampler::Resampler(const StreamFormat& input, const ResampleSettings& settings,
                     WarningHandler warn)
    : description_(input.description),
      format_(input.line),
      settings_(settings),
      warn_(std::move(warn)),
      counts_per_line_(settings.counts_per_line),
      input_counts_(settings.input_counts),
      pending_(format_.bytes()),
      grid_(format_) {
  if (counts_per_line_ == 0 && !description_.has_correction(Correction::resampled))
    counts_per_line_ = in_counts(description_, field::pixel_pitch);
  if (!has_work())
    return;
  if (input_counts_ == 0)
    input_counts_ = in_counts(description_, field::line_advance);
  knows_speed_ = input_counts_ > 0;
  if (!knows_speed_)
    input_counts_ = counts_per_line_;
  if (std::max(input_counts_, 1.0) > max_step_lines * counts_per_line_) {
    throw Error(Error::Kind::settings,
                text("At ", counts_per_line_, " counts a line, one step would become more than ",
                     max_step_lines, " lines."),
                "Raise \"counts-per-line\", or correct the stream's encoder pitch.");
  }
  if (StreamInfo(input).reads > 1) {
    throw Error(Error::Kind::format,
                text("The stream has ", StreamInfo(input).reads,
                     " reads of each exposure, which resampling would mix."),
                "Put linendro before lineresample.");
  }
}

StreamFormat Resampler::output(double input_rate_hz) const {
  StreamFormat format{format_, description_, knows_speed_ ? input_rate_hz / rows_per_line() : 0};
  format.description.add_correction(Correction::resampled);
  const double pitch_um = description_.get(field::encoder_pitch).value_or(0);
  const double advance_um = description_.get(field::line_advance).value_or(0);
  // The description knows best which way the scene moves, as an encoder may be wired either way.
  const bool counts_down = (travel_ ? travel_->sign : fixed_sign()) < 0;
  const double way = advance_um != 0 ? advance_um : counts_down ? -pitch_um : pitch_um;
  if (pitch_um != 0)
    format.description.set(field::line_advance, std::copysign(counts_per_line_ * pitch_um, way));
  else if (knows_speed_ && advance_um != 0)
    format.description.set(field::line_advance, advance_um * rows_per_line());
  else
    format.description.erase(field::line_advance);
  return format;
}

void Resampler::process(const ConstLines& in, Output& out) {
  try {
    for (size_t y = 0; y < in.rows(); ++y)
      add(in.row(y).data(), in.records[y], out);
    pending_.keep();
    grid_.keep();
  } catch (...) {
    // The borrowed rows are about to go.
    reset();
    throw;
  }
}

void Resampler::add(const std::byte* row, const LineRecord& record, Output& out) {
  if (record.encoder_position == unknown_position && !knows_speed_ &&
      !(record.flags & LineRecord::filled)) {
    warn_once(warned_of_no_position_,
              "The lines carry no encoder position, so their spacing stays as it is. Use a source "
              "with an encoder, or set \"input-counts\" to the travel of each incoming line.");
  }
  if (travel_)
    move_to(record, out);
  else
    begin_travel(record, record.line_number, fixed_sign());
  lost_rows_ = 0;
  pending_.borrow(row, record);
}

int Resampler::fixed_sign() const {
  if (settings_.direction == CountDirection::automatic)
    return 0;
  return settings_.direction == CountDirection::up ? 1 : -1;
}

void Resampler::begin_travel(const LineRecord& record, uint64_t first_line, int sign) {
  travel_ = Travel{.position = record.encoder_position, .sign = sign};
  grid_.start({first_line, record.encoder_position, sign * counts_per_line_});
}

// One line number is left out, so that a recording shows the break too.
void Resampler::restart_travel(const LineRecord& record, int sign, Output& out) {
  grid_.drain(out);
  begin_travel(record, grid_.next_line_number() + 1, sign);
  out.restart();
}

double Resampler::step_to(const LineRecord& record) const {
  const Travel& travel = *travel_;
  const double rows = 1 + static_cast<double>(lost_rows_);
  if (travel.position == unknown_position)
    return rows * (travel.sign < 0 ? -input_counts_ : input_counts_);
  if (record.encoder_position == unknown_position)
    return rows * travel.last_step;
  return static_cast<double>(
             encoder_step(travel.position, record.encoder_position, settings_.counter_bits)) -
         travel.guessed_counts;
}

void Resampler::move_to(const LineRecord& record, Output& out) {
  const double step = step_to(record);
  const double lines = std::abs(step) / counts_per_line_;
  if (lines > std::min(max_step_lines * (1 + static_cast<double>(lost_rows_)), most_lost_lines)) {
    warn_once(warned_of_jump_,
              text("The encoder jumped by ", step, " counts at line ", record.line_number,
                   ", so the picture starts afresh there. If its counter wraps, set "
                   "\"counter-bits\"; otherwise check \"counts-per-line\"."));
    place_pending(out);
    restart_travel(record, travel_->sign, out);
    return;
  }

  Travel& travel = *travel_;
  if (!pending_.empty()) {
    const uint64_t since_ns = pending_.label(0).device_time_ns;
    const bool is_timed = since_ns != unknown_time && record.device_time_ns != unknown_time;
    travel.last_period_ns = is_timed ? record.device_time_ns - since_ns : 0;
    travel.last_step = step;
    place_pending(out);
  }
  travel.counts += step;
  const bool has_position = record.encoder_position != unknown_position;
  travel.guessed_counts = has_position ? 0 : travel.guessed_counts + step;
  if (has_position)
    travel.position = record.encoder_position;
  check_direction(record, out);
}

void Resampler::place_pending(Output& out) {
  if (pending_.empty())
    return;
  Travel& travel = *travel_;
  // A position is read as the exposure begins, but the row shows the middle of its exposure.
  const double duty =
      1e3 * pending_.label(0).exposure_us[1] / static_cast<double>(travel.last_period_ns);
  const double middle =
      travel.counts +
      (travel.last_period_ns > 0 && duty > 0 ? travel.last_step * std::min(duty, 1.0) / 2 : 0);
  if (!travel.origin)
    travel.origin = middle;
  const double from_origin = on_grid((middle - *travel.origin) / counts_per_line_);
  if (travel.sign == 0 && std::abs(from_origin) >= 0.5) {
    travel.sign = from_origin > 0 ? 1 : -1;
    grid_.set_counts_per_line(travel.sign * counts_per_line_);
    if (travel.sign < 0)
      out.restart();
  }

  const double lines = travel.sign == 0 ? std::abs(from_origin) : travel.sign * from_origin;
  if (lines > travel.furthest) {
    travel.furthest = lines;
    travel.standing_rows = 0;
  }
  if (lines == travel.furthest && travel.standing_rows++ < max_standing_rows)
    grid_.add(pending_, lines, out);
  else
    pending_.pop();
}

// Travel far back beyond the start means that the direction is wrong.
void Resampler::check_direction(const LineRecord& record, Output& out) {
  const double behind = -travel_->sign * travel_->counts / counts_per_line_;
  const double furthest = travel_->furthest;
  if (fixed_sign() == 0 && furthest < rollback_lines && !has_turned_) {
    if (behind > 8 * furthest) {
      has_turned_ = true;
      warn_(
          "The scene rolled back before it started, so the picture starts afresh. Set "
          "\"direction\" to keep its first lines.");
      restart_travel(record, -travel_->sign, out);
    }
  } else if (behind > rollback_lines) {
    warn_once(warned_of_direction_,
              "The scene has moved back beyond its start, and gives no lines until it returns. If "
              "this is the way to scan, change \"direction\".");
  }
}

void Resampler::interrupt(uint64_t lost, Output& out) {
  place_pending(out);
  grid_.drain(out);
  lost_rows_ = lost;
}

void Resampler::reset() {
  pending_.clear();
  grid_.start({});
  travel_.reset();
  has_turned_ = false;
}

void Resampler::warn_once(bool& warned, const std::string& message) {
  if (!std::exchange(warned, true))
    warn_(message);
}

}  // namespace linescan
