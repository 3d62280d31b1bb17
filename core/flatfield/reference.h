// SPDX-License-Identifier: LGPL-2.1-or-later
// A dark or flat reference: the mean of the rows of a plain recording.
#pragma once

#include <string>
#include <vector>

#include "core/error.h"
#include "core/stream_info.h"

namespace linescan {

// A run of active columns, and how its mean level varies from row to row.
struct Zone {
  size_t begin = 0;
  size_t end = 0;
  double variance = 0;
  // With the mean level of all active columns.
  double covariance = 0;
};

struct Reference {
  StreamInfo format;
  std::string path;  // empty if it was captured from the stream
  size_t rows = 0;

  // For each pixel and colour; alpha is left out.
  std::vector<double> mean;
  // The share of rows in which the sample was saturated.
  std::vector<float> saturated_share;
  // A typical sample's standard deviation from row to row.
  double noise = 0;
  BlackLevels black = unknown_black;
  std::vector<Zone> zones;
  // Of the mean level of all active columns.
  double line_variance = 0;
};

// One colour over the active columns, from levels for each pixel and colour.
std::vector<double> active_part(const std::vector<double>& levels, const StreamInfo& stream,
                                size_t colour);

class ReferenceAverager {
 public:
  // `saturation` is in the format's counts. With 0 it is the description's or, failing that, the
  // top code of the converter that the values suggest.
  ReferenceAverager(const StreamFormat& format, double saturation);

  void add(const ConstLines& lines);
  size_t rows() const { return rows_; }
  // Needs at least one row.
  Reference result() const;

 private:
  template <typename Sample>
  void add_row(std::span<const Sample> row);
  template <typename Sample>
  void add_zones(std::span<const Sample> row);

  StreamInfo format_;
  double saturation_;
  bool is_saturation_known_;

  size_t rows_ = 0;
  std::vector<double> sums_;
  std::vector<double> squares_;
  // Rows at the saturation level if that is known, otherwise at the highest value so far.
  std::vector<size_t> saturated_rows_;
  std::vector<double> highest_;
  std::array<double, unknown_black.size()> black_sums_{};
  std::array<size_t, unknown_black.size()> black_rows_{};
  // Welford's sums of products, not yet divided by the rows, and the running means behind them.
  std::vector<Zone> zones_;
  std::vector<double> zone_means_;
  double line_products_ = 0;
  double line_mean_ = 0;
};

// Averages the file in the counts of `stream`, whatever its own depth. If the stream has been
// through a ramp fit and the file holds the reads of ramps, they are fitted in the same way.
// With a `saturation` of 0, the file's own level applies, or else the stream's.
Reference read_reference(const std::string& path, const StreamInfo& stream, double saturation,
                         const WarningHandler& warn);

}  // namespace linescan
