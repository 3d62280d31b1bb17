// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/ndro/read_combiner.h"

#include <algorithm>

#include "core/error.h"
#include "core/kernels/correct_kernels.h"
#include "core/stream_info.h"
#include "core/text.h"

namespace linescan {
namespace {

size_t reads_of(const Description& description, const ReadOptions& options) {
  const size_t reads =
      options.reads > 0 ? options.reads : std::max(description.get(field::reads).value_or(1), 1);
  if (reads > max_reads) {
    throw Error(Error::Kind::settings, text("An exposure of ", reads, " reads is not supported."),
                text("Use at most ", max_reads, "."));
  }
  return reads;
}

}  // namespace

ReadCombiner::ReadCombiner(const StreamFormat& input, const ReadOptions& options,
                           Listener& listener)
    : options_(options),
      listener_(listener),
      reads_(reads_of(input.description, options)),
      output_(input) {
  if (reads_ == 1)
    return;
  Description& description = output_.description;
  output_.line_rate_hz /= static_cast<double>(reads_);
  // The line advance is from one exposure to the next already.
  const int reads_in_stream = std::max(description.get(field::reads).value_or(1), 1);
  if (const auto advance = description.get(field::line_advance))
    description.set(field::line_advance, *advance * static_cast<double>(reads_) / reads_in_stream);
  if (description.get(field::reads))
    description.set(field::reads, 1);

  if (options.mode == ReadMode::mean ||
      (options.mode == ReadMode::automatic && !StreamInfo(input).is_raw_ramp())) {
    mean_.emplace(input.line);
    description.add_correction(Correction::mean);
    return;
  }
  const Nonlinearity nonlinearity = options.linearise ? Nonlinearity(description) : Nonlinearity();
  ramp_.emplace(StreamInfo(input), options.saturation, nonlinearity);
  description.add_correction(Correction::ramp);
  description.set(field::ramp_reads, static_cast<int>(reads_));
  nonlinearity.describe_applied(description);
  description.erase(field::saturation);
  description.erase(field::black_level);
  description.erase(field::black_pixels);
  use_16_bits(false);
}

void ReadCombiner::use_16_bits(bool wanted) {
  if (!ramp_)
    return;
  if (output_.line.is_colour())
    output_.line.pixels = wanted ? PixelFormat::rgba16 : PixelFormat::rgba_float;
  else
    output_.line.pixels = wanted ? PixelFormat::gray16 : PixelFormat::gray_float;
  fitted_row_.resize(output_.line.bytes());
}

void ReadCombiner::process(const ConstLines& in, RowSink& out) {
  for (size_t row = 0; row < in.rows(); ++row) {
    const LineRecord& record = in.records[row];
    const Position position = position_of(record);
    if (!held_.empty() && (record.line_number - position.index != group_.first_line ||
                           position.count != group_.count))
      drain(out);
    if (held_.empty())
      begin_group(record, position);

    if (ramp_)
      ramp_->add(in.row(row));
    else if (mean_)
      mean_->add(in.row(row));
    held_.push_back(record);
    if (position.index + 1 == position.count)
      drain(out);
  }
  if (mean_)
    mean_->release_rows();
}

ReadCombiner::Position ReadCombiner::position_of(const LineRecord& record) {
  const bool is_told = record.read_count > 1 && record.read_count <= max_reads &&
                       record.read_index < record.read_count;
  if (is_told && (options_.reads == 0 || options_.reads == record.read_count))
    return {record.read_index, record.read_count};

  const uint64_t origin = origin_.value_or(record.line_number - (is_told ? record.read_index : 0));
  const auto index = static_cast<uint32_t>((record.line_number - origin) % reads_);
  origin_ = record.line_number - index;
  return {index, static_cast<uint32_t>(reads_)};
}

void ReadCombiner::begin_group(const LineRecord& record, const Position& position) {
  Group next{record.line_number - position.index, position.count,
             record.line_number / position.count};
  if (group_.count > 0) {
    // Signed, so that a counter may wrap, and one that starts again counts as no loss.
    const auto lines = static_cast<int64_t>(next.first_line - group_.first_line);
    next.number = group_.number + std::max<int64_t>(lines / group_.count, 1);
  }
  group_ = next;
}

void ReadCombiner::interrupt(bool is_count_known, RowSink& out) {
  if (is_count_known)
    return;
  drain(out);
  origin_.reset();
}

void ReadCombiner::drain(RowSink& out) {
  if (held_.empty())
    return;
  const bool is_complete = held_.size() == group_.count;
  if (!is_complete)
    listener_.on_incomplete();
  // One read cannot tell a rate from an offset.
  const bool is_wanted =
      is_complete || (options_.partial == PartialGroup::emit && (!ramp_ || held_.size() > 1));
  if (!is_wanted)
    discard_reads();
  else if (ramp_)
    emit_ramp(merged_record(), out);
  else if (mean_)
    mean_->take(out.add_row(merged_record()));
  held_.clear();
}

void ReadCombiner::discard_reads() {
  if (mean_)
    mean_->clear();
  if (ramp_)
    ramp_->clear();
  held_.clear();
}

void ReadCombiner::reset() {
  discard_reads();
  origin_.reset();
  group_ = {};
}

LineRecord ReadCombiner::merged_record() const {
  LineRecord merged = held_.front();
  merged.line_number = group_.number;
  merged.read_index = 0;
  merged.read_count = 1;

  // Means as the first value plus the mean difference, which leaves equal values exact.
  const LineRecord& first = held_.front();
  const auto reads = static_cast<double>(held_.size());
  std::array<double, unknown_black.size()> black_change{};
  for (const LineRecord& read : held_) {
    merged.flags |= read.flags;
    merged.inputs |= read.inputs;
    for (size_t colour = 0; colour < merged.exposure_us.size(); ++colour)
      merged.exposure_us[colour] += (read.exposure_us[colour] - first.exposure_us[colour]) / reads;
    for (size_t index = 0; index < black_change.size(); ++index)
      black_change[index] += read.black_level[index] - first.black_level[index];
  }
  for (size_t index = 0; index < black_change.size(); ++index)
    merged.black_level[index] += static_cast<float>(black_change[index] / reads);

  const LineRecord& last = held_.back();
  const bool is_timed = first.pts_ns != unknown_time && last.pts_ns != unknown_time &&
                        last.duration_ns != unknown_time && last.pts_ns >= first.pts_ns;
  merged.duration_ns = is_timed ? last.pts_ns + last.duration_ns - first.pts_ns : unknown_time;
  return merged;
}

// Times are shares of the whole exposure. Without the records' own, the reads are evenly spaced and
// the first comes one spacing after the reset.
void ReadCombiner::emit_ramp(LineRecord record, RowSink& out) {
  const auto share_of = [&](const LineRecord& read) {
    return static_cast<double>(read.line_number - group_.first_line + 1) / group_.count;
  };
  const auto fails_to_rise = [](const LineRecord& earlier, const LineRecord& later) {
    return !(earlier.exposure_us[0] > 0 && later.exposure_us[0] > earlier.exposure_us[0]);
  };
  const bool is_timed =
      std::adjacent_find(held_.begin(), held_.end(), fails_to_rise) == held_.end();
  const LineRecord& last = held_.back();
  const double exposure_us = last.exposure_us[0] / (is_timed ? share_of(last) : 1);
  times_.clear();
  for (const LineRecord& read : held_)
    times_.push_back(is_timed ? read.exposure_us[0] / exposure_us : share_of(read));

  const RampFit::Limits limits = ramp_->take(times_, output_.line, fitted_row_);
  if (limits.clipped)
    listener_.on_clipped();
  record.exposure_us.fill(exposure_us);
  record.black_level = unknown_black;
  record.flags &= ~LineRecord::saturated;
  if (limits.saturated || limits.clipped)
    record.flags |= LineRecord::saturated;
  std::copy(fitted_row_.begin(), fitted_row_.end(), out.add_row(record).begin());
}

}  // namespace linescan
