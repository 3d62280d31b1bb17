// SPDX-License-Identifier: LGPL-2.1-or-later
// Spaces lines evenly in distance: follows the encoder, and hands the rows that cover new ground to
// the grid.
#pragma once

#include <optional>

#include "core/description.h"
#include "core/error.h"
#include "core/resample/line_grid.h"

namespace linescan {

// A longer step from one row to the next is a fault of the encoder, and is not filled with lines.
inline constexpr double max_step_lines = 1024;

// Which way the encoder counts while new ground passes.
enum class CountDirection { automatic, up, down };

struct ResampleSettings {
  // 0: square pixels, from the description.
  double counts_per_line = 0;
  // The travel of a row that has no position. 0: from the description.
  double input_counts = 0;
  CountDirection direction = CountDirection::automatic;
  // 0: 16, 24, 32 or 64, as the positions show.
  unsigned counter_bits = 0;
};

class Resampler {
 public:
  class Output : public RowSink {
   public:
    // The next row does not follow the last, and output() may have changed.
    virtual void restart() = 0;
  };

  // Throws if the stream cannot be resampled.
  Resampler(const StreamFormat& input, const ResampleSettings& settings, WarningHandler warn);

  bool has_work() const { return counts_per_line_ > 0; }
  StreamFormat output(double input_rate_hz) const;
  // At the nominal speed: input rows for each line out, and how many later a line leaves.
  double rows_per_line() const { return counts_per_line_ / input_counts_; }
  double held_rows() const { return 3 * std::max(1.0, rows_per_line()) + 1; }

  void process(const ConstLines& in, Output& out);
  // Ends a run of rows. The grid goes on after the loss, so its line numbers show what is missing.
  void interrupt(uint64_t lost, Output& out);
  void reset();

 private:
  // Where the stream is, in counts from its first row.
  struct Travel {
    double counts = 0;
    // The last that a row had, and the travel taken for the rows since.
    int64_t position = unknown_position;
    double guessed_counts = 0;
    // The first row's travel up to the middle of its exposure.
    std::optional<double> origin;
    // +1 or -1; 0 until the scene has moved.
    int sign = 0;
    // In lines, and how many rows have come there.
    double furthest = 0;
    size_t standing_rows = 0;
    // From the row before the pending one to it.
    double last_step = 0;
    uint64_t last_period_ns = 0;
  };

  void add(const std::byte* row, const LineRecord& record, Output& out);
  int fixed_sign() const;
  void begin_travel(const LineRecord& record, uint64_t first_line, int sign);
  void restart_travel(const LineRecord& record, int sign, Output& out);
  double step_to(const LineRecord& record) const;
  void move_to(const LineRecord& record, Output& out);
  void place_pending(Output& out);
  void check_direction(const LineRecord& record, Output& out);
  void warn_once(bool& warned, const std::string& message);

  Description description_;
  LineFormat format_;
  ResampleSettings settings_;
  WarningHandler warn_;
  double counts_per_line_ = 0;
  double input_counts_ = 0;
  // Whether `input_counts_` is more than a guess.
  bool knows_speed_ = false;

  // The newest row waits for the next, which tells how far the scene moved during its exposure.
  RowQueue<LineRecord> pending_;
  LineGrid grid_;
  std::optional<Travel> travel_;
  uint64_t lost_rows_ = 0;
  bool has_turned_ = false;
  bool warned_of_no_position_ = false;
  bool warned_of_direction_ = false;
  bool warned_of_jump_ = false;
};

}  // namespace linescan
