// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/files/stored_description.h"

#include <algorithm>
#include <cmath>

#include "core/color/profile.h"
#include "core/text.h"

namespace linescan {
namespace {

constexpr std::string_view title = "gst-linescan description ";
// Rises only when a field changes its meaning. New fields need no new version.
constexpr int version = 1;
// Only in files: a stream has its rate in the caps.
constexpr Field<double> line_rate_field{"line-rate"};

// From a nanometre to a metre: what the resolution fields of TIFF and PNG can both express.
bool is_usable_spacing(double spacing_um) {
  return spacing_um >= 1e-3 && spacing_um <= 1e6;
}

std::optional<PixelSpacing> spacing_from_dpi(const StreamInfo& stream) {
  const Numbers dpi = stream.description.get(field::dpi).value_or(Numbers{});
  // These three change the distance between the rows.
  if (dpi.size() != 2 || stream.has(Correction::mean) || stream.has(Correction::ramp) ||
      stream.has(Correction::resampled))
    return std::nullopt;
  const PixelSpacing spacing{um_per_inch / dpi[0], um_per_inch / dpi[1]};
  if (!is_usable_spacing(spacing.across_um) || !is_usable_spacing(spacing.along_um))
    return std::nullopt;
  return spacing;
}

}  // namespace

std::string to_stored_text(Description description, size_t width) {
  if (const auto profile = description.get(field::profile); profile && !is_profile_name(*profile))
    description.set(field::profile, embedded_profile);
  return description.empty() ? "" : text(title, version, '\n', description.to_text(width));
}

Description from_stored_text(std::string_view stored, size_t width) {
  if (trimmed(stored.substr(0, stored.find('\n'))) != text(title, version))
    return {};
  return Description::from_text(stored, width);
}

void restore_line_rate(StreamFormat& stored) {
  stored.line_rate_hz = std::max(stored.description.get(line_rate_field).value_or(0), 0.0);
  stored.description.erase(line_rate_field);
}

void RecordSummary::Mean::add(double value) {
  if (!std::isfinite(value))
    return;
  if (count++ == 0)
    first = value;
  sum += value - first;
}

void RecordSummary::add(const LineRecord& record) {
  if (record.is_filled())
    return;
  for (size_t index = 0; index < black_level_.size(); ++index)
    black_level_[index].add(record.black_level[index]);
  // Only the last read of a ramp tells the whole exposure.
  if (record.read_index + 1 < record.read_count || !(record.exposure_us[0] > 0))
    return;
  for (size_t colour = 0; colour < exposure_us_.size(); ++colour)
    exposure_us_[colour].add(record.exposure_us[colour]);
}

Numbers RecordSummary::values_of(std::span<const Mean> means) {
  Numbers values;
  for (const Mean& mean : means) {
    if (mean.count == 0)
      break;
    values.push_back(mean.first + mean.sum / static_cast<double>(mean.count));
  }
  return values;
}

Description RecordSummary::describe(const StreamFormat& format) const {
  Description description = format.description;
  // The rate alone is not worth a description, which would put comments into a plain table.
  if (!description.is_foreign() && format.line_rate_hz > 0)
    description.set(line_rate_field, format.line_rate_hz);
  if (const Numbers levels = values_of(black_level_); !levels.empty())
    description.set(field::black_level, levels);

  Numbers times = values_of(std::span(exposure_us_).first(format.line.colours()));
  if (times.empty())
    return description;
  const bool was_by_colour = description.get(field::exposure_time).value_or(Numbers{}).size() > 1;
  if (!was_by_colour && std::equal(times.begin() + 1, times.end(), times.begin()))
    times.resize(1);
  description.set(field::exposure_time, times);
  return description;
}

std::optional<PixelSpacing> pixel_spacing(const StreamInfo& stream) {
  const double magnification = stream.description.get(field::magnification).value_or(1);
  const double across_um = stream.pixel_pitch_um / magnification;
  if (!is_usable_spacing(across_um))
    return spacing_from_dpi(stream);
  const double along_um =
      std::abs(stream.line_advance_um) / magnification / static_cast<double>(stream.reads);
  return PixelSpacing{across_um, is_usable_spacing(along_um) ? along_um : across_um};
}

}  // namespace linescan
