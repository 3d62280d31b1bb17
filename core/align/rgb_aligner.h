// SPDX-License-Identifier: LGPL-2.1-or-later
// Puts the three colour rows of a trilinear sensor on the same scene line.
#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "core/align/delay_estimator.h"
#include "core/description.h"
#include "core/rows/delay_line.h"
#include "core/rows/interpolation.h"

namespace linescan {

// The colours, as forward travel meets their rows.
enum class RowOrder { from_stream, rgb, rbg, grb, gbr, brg, bgr };

struct AlignSettings {
  // From one colour row to the next. Unset: from the description.
  std::optional<double> delay_lines;
  RowOrder order = RowOrder::from_stream;
  // How much further out than the middle row the first row sees the line's ends.
  double parallax_pixels = 0;
  bool estimate = false;
};

class RgbAligner {
 public:
  using EstimateHandler = std::function<void(const DelayEstimate&, uint64_t line_number)>;

  explicit RgbAligner(const StreamFormat& input, EstimateHandler on_estimate = {});

  // May be called between rows, which go on without a gap. Throws if the delay is too long.
  void configure(const AlignSettings& settings);
  bool has_work() const;
  double delay_lines() const { return delay_lines_; }
  // How many rows later than its first colour a row can leave.
  size_t held_rows() const;
  // Of the rows that come out.
  Description description() const;

  void process(const ConstLines& in, RowSink& out);
  // Ends a run of rows. What the estimator has learnt stays.
  void drain(RowSink& out);
  void reset();

 private:
  // Columns of one colour that move sideways by the same amount.
  struct Shift {
    size_t first = 0;
    size_t pixels = 0;
    Stencil stencil;
  };

  void set_delay(double lines);
  void plan_parallax(double pixels);
  void conclude_estimate();
  void emit(RowSink& out, bool ended);
  const std::byte* aligned_plane(size_t place);

  StreamFormat input_;
  EstimateHandler on_estimate_;
  GeometryKernels kernels_;
  size_t reads_;
  // Rows are held as three planes, so that each colour reads only its own samples.
  size_t plane_bytes_;
  DelayLine planes_;
  // A plane for each colour, and one between the two interpolations.
  RowMemory scratch_;

  std::array<size_t, 3> order_{0, 1, 2};
  double delay_lines_ = 0;
  std::array<std::vector<Shift>, 3> shifts_;
  std::unique_ptr<DelayEstimator> estimator_;
  // Rows wait for the first estimate, so that the start of the picture is aligned too.
  bool awaits_estimate_ = false;
  bool has_estimate_ = false;
  bool has_rows_ = false;
  uint64_t last_line_number_ = 0;
};

}  // namespace linescan
