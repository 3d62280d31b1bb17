// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/flatfield/reference.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/files/picture.h"
#include "core/ndro/read_combiner.h"
#include "core/statistics.h"
#include "core/text.h"

namespace linescan {
namespace {

// Of 10, 12 and 14 bits, at the bottom and at the top of the word, and of 16 bits.
constexpr std::array<double, 7> top_codes{1023, 4095, 16383, 65472, 65520, 65532, 65535};

// Zones are wide enough to average out noise and a target's grain.
constexpr size_t most_zones = 32;
constexpr size_t narrowest_zone = 16;

// Hands the rows that a stage writes to an averager.
class AveragingSink : public RowSink {
 public:
  void set_format(const BlockFormat& format) override {
    averager_.emplace(format.stream, 0);
    row_ = LineBlock(format.stream.line, 1);
  }

  std::span<std::byte> add_row(const LineRecord& /*record*/) override {
    finish();
    is_pending_ = true;
    return row_.lines().row(0);
  }

  ReferenceAverager& finish() {
    if (std::exchange(is_pending_, false))
      averager_->add(row_.lines());
    return *averager_;
  }

 private:
  std::optional<ReferenceAverager> averager_;
  LineBlock row_;
  bool is_pending_ = false;
};

template <typename Consume>
void read_rows(PictureReader& reader, Consume&& consume) {
  LineBlock row(reader.format().line, 1);
  while (reader.read(row.lines()) > 0)
    consume(ConstLines(row.lines()));
}

// The reads in each of the file's ramps; 0 if its rows are to be averaged as they are.
unsigned ramp_reads_of(const PictureReader& reader, const StreamInfo& stream) {
  const StreamInfo own(reader.format());
  if (!stream.has(Correction::ramp))
    return 0;
  if (own.is_raw_ramp())
    return own.reads;
  // A foreign recording says nothing, so it is taken for what the stream was before the fit.
  const int reads = stream.description.get(field::ramp_reads).value_or(0);
  const bool fits = own.description.is_foreign() && !own.line.is_float() && reads > 1 &&
                    reader.height() % reads == 0;
  return fits ? reads : 0;
}

Reference average_ramps(PictureReader& reader, unsigned reads, const StreamInfo& stream,
                        double saturation) {
  ReadSettings settings{.reads = reads,
                        .mode = ReadMode::ramp,
                        .saturation = saturation,
                        .linearise = stream.has(Correction::linearised)};
  Host unheard;
  AveragingSink sink;
  const std::unique_ptr<Stage> combiner = make_stage(reader.format(), settings, {unheard, sink});
  sink.set_format(combiner->configure({reader.format()}).output);
  // A ramp has a rate unless it is saturated from its start.
  ReferenceAverager first_reads(reader.format(), saturation);
  read_rows(reader, [&](const ConstLines& row) {
    combiner->process(row);
    if (row.records[0].line_number % reads == 0)
      first_reads.add(row);
  });
  Reference reference = sink.finish().result();
  reference.saturated_share = first_reads.result().saturated_share;
  return reference;
}

Reference average_rows(PictureReader& reader, double saturation) {
  ReferenceAverager averager(reader.format(), saturation);
  read_rows(reader, [&](const ConstLines& row) { averager.add(row); });
  return averager.result();
}

void scale_counts(Reference& reference, double factor) {
  for (double& level : reference.mean)
    level *= factor;
  for (float& level : reference.black)
    level = static_cast<float>(level * factor);
  reference.noise *= factor;
  reference.line_variance *= factor * factor;
  for (Zone& zone : reference.zones) {
    zone.variance *= factor * factor;
    zone.covariance *= factor * factor;
  }
}

}  // namespace

std::vector<double> active_part(const std::vector<double>& levels, const StreamInfo& stream,
                                size_t colour) {
  std::vector<double> part;
  for (size_t x = stream.active_begin; x < stream.active_end; ++x)
    part.push_back(levels[x * stream.line.colours() + colour]);
  return part;
}

ReferenceAverager::ReferenceAverager(const StreamFormat& format, double saturation)
    : format_(format),
      saturation_(format_.saturation(saturation)),
      is_saturation_known_(format_.known_saturation(saturation) || format.line.sample_bytes() != 2),
      sums_(format.line.width * format.line.colours()),
      squares_(sums_.size()),
      saturated_rows_(sums_.size()),
      highest_(sums_.size()),
      zone_means_(std::min(format_.active_width() / narrowest_zone, most_zones)) {
  const auto border = [&](size_t index) {
    return format_.active_begin + index * format_.active_width() / zone_means_.size();
  };
  for (size_t index = 0; index < zone_means_.size(); ++index)
    zones_.push_back({border(index), border(index + 1)});
}

void ReferenceAverager::add(const ConstLines& lines) {
  for (size_t row = 0; row < lines.rows(); ++row) {
    if (!lines.records[row].is_measured())
      continue;
    with_sample_type(format_.line, [&]<typename Sample>(Sample) {
      add_row(lines.row<Sample>(row));
      add_zones(lines.row<Sample>(row));
    });
    const BlackLevels black = format_.black_of(lines, row);
    for (size_t index = 0; index < black.size(); ++index) {
      if (std::isfinite(black[index])) {
        black_sums_[index] += black[index];
        ++black_rows_[index];
      }
    }
    ++rows_;
  }
}

template <typename Sample>
void ReferenceAverager::add_row(std::span<const Sample> row) {
  const size_t colours = format_.line.colours();
  const size_t channels = format_.line.channels();
  for (size_t x = 0, at = 0; x < format_.line.width; ++x) {
    for (size_t colour = 0; colour < colours; ++colour, ++at) {
      const double value = row[x * channels + colour];
      sums_[at] += value;
      squares_[at] += value * value;
      if (!is_saturation_known_ && value > highest_[at]) {
        highest_[at] = value;
        saturated_rows_[at] = 0;
      }
      saturated_rows_[at] += value >= (is_saturation_known_ ? saturation_ : highest_[at]) ? 1 : 0;
    }
  }
}

template <typename Sample>
void ReferenceAverager::add_zones(std::span<const Sample> row) {
  const size_t colours = format_.line.colours();
  const size_t channels = format_.line.channels();
  std::array<double, most_zones> levels{};
  double line = 0;
  for (size_t index = 0; index < zones_.size(); ++index) {
    const Zone& zone = zones_[index];
    double sum = 0;
    for (size_t x = zone.begin; x < zone.end; ++x) {
      for (size_t colour = 0; colour < colours; ++colour)
        sum += row[x * channels + colour];
    }
    levels[index] = sum / static_cast<double>((zone.end - zone.begin) * colours);
    line += sum / static_cast<double>(format_.active_width() * colours);
  }

  const auto rows = static_cast<double>(rows_ + 1);
  const double line_step = line - line_mean_;
  line_mean_ += line_step / rows;
  line_products_ += line_step * (line - line_mean_);
  for (size_t index = 0; index < zones_.size(); ++index) {
    const double step = levels[index] - zone_means_[index];
    zone_means_[index] += step / rows;
    zones_[index].variance += step * (levels[index] - zone_means_[index]);
    zones_[index].covariance += step * (line - line_mean_);
  }
}

Reference ReferenceAverager::result() const {
  Reference reference{.format = format_, .rows = rows_};
  const auto rows = static_cast<double>(rows_);
  reference.line_variance = line_products_ / rows;
  for (const Zone& zone : zones_)
    reference.zones.push_back({zone.begin, zone.end, zone.variance / rows, zone.covariance / rows});
  const double highest = *std::max_element(highest_.begin(), highest_.end());
  const bool is_top_code =
      std::find(top_codes.begin(), top_codes.end(), highest) != top_codes.end();

  std::vector<double> variances;
  for (size_t at = 0; at < sums_.size(); ++at) {
    const double mean = sums_[at] / rows;
    reference.mean.push_back(mean);
    const bool counts = is_saturation_known_ || (is_top_code && highest_[at] == highest);
    reference.saturated_share.push_back(counts ? static_cast<float>(saturated_rows_[at] / rows)
                                               : 0);
    if (rows_ > 1 && std::isfinite(mean))
      variances.push_back(std::max(squares_[at] - rows * mean * mean, 0.0) / (rows - 1));
  }
  reference.noise = std::sqrt(median_of(variances));

  reference.black = format_.black;
  Numbers black;
  for (size_t index = 0; index < black_rows_.size() && black_rows_[index] > 0; ++index) {
    black.push_back(black_sums_[index] / static_cast<double>(black_rows_[index]));
    reference.black[index] = static_cast<float>(black.back());
  }
  if (!black.empty())
    reference.format.description.set(field::black_level, black);
  return reference;
}

Reference read_reference(const std::string& path, const StreamInfo& stream, double saturation,
                         const WarningHandler& warn) {
  const std::unique_ptr<PictureReader> reader =
      open_picture(path, {.expected_width = stream.line.width});
  if (const std::string warning = reader->warning(); !warning.empty())
    warn(warning);
  if (saturation == 0 && !StreamInfo(reader->format()).known_saturation())
    saturation = stream.known_saturation().value_or(0);
  const double to_stream = stream.line.full_scale() / reader->format().line.full_scale();
  const double own_saturation = saturation / to_stream;
  const unsigned ramp_reads = ramp_reads_of(*reader, stream);
  if (reader->height() < std::max(ramp_reads, 1U)) {
    throw Error(Error::Kind::format,
                text("The reference \"", path, "\" does not hold one whole exposure."),
                "Record it again with more lines.");
  }
  Reference reference = ramp_reads > 1 ? average_ramps(*reader, ramp_reads, stream, own_saturation)
                                       : average_rows(*reader, own_saturation);
  reference.path = path;
  scale_counts(reference, stream.line.full_scale() / reference.format.line.full_scale());
  if (!std::all_of(reference.mean.begin(), reference.mean.end(),
                   [](double level) { return std::isfinite(level); })) {
    throw Error(Error::Kind::format,
                text("The reference \"", path, "\" holds values that are not numbers."),
                "Record it again.");
  }
  return reference;
}

}  // namespace linescan
