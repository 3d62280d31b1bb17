// SPDX-License-Identifier: LGPL-2.1-or-later
// Finds the reads that belong to each exposure, and makes one line of them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "core/description.h"
#include "core/ndro/ramp_fit.h"
#include "core/ndro/read_mean.h"

namespace linescan {

enum class ReadMode { mean, ramp, automatic };
enum class PartialGroup { drop, emit };

struct ReadOptions {
  unsigned reads = 0;  // 0 follows the stream
  ReadMode mode = ReadMode::automatic;
  PartialGroup partial = PartialGroup::drop;
  double saturation = 0;  // for a ramp, in counts; 0 follows the stream
  bool linearise = true;  // for a ramp
};

class ReadCombiner {
 public:
  // Hears of what does not show in the rows.
  class Listener {
   public:
    virtual ~Listener() = default;
    // An exposure lacked reads, and has been dropped or emitted as the options say.
    virtual void on_incomplete() {}
    // A rate did not fit 16 bits.
    virtual void on_clipped() {}
  };

  ReadCombiner(const StreamFormat& input, const ReadOptions& options, Listener& listener);

  // With 1 there is nothing to do.
  size_t reads() const { return reads_; }
  bool is_ramp() const { return ramp_.has_value(); }
  // A ramp gives floats unless this says otherwise.
  void use_16_bits(bool wanted);
  const StreamFormat& output() const { return output_; }

  void process(const ConstLines& in, RowSink& out);
  // The next row does not follow the last. If the count of lost lines is known, the line numbers
  // tell which read it is; otherwise it starts an exposure.
  void interrupt(bool is_count_known, RowSink& out);
  // Ends the exposure in hand.
  void drain(RowSink& out);
  void reset();

 private:
  struct Position {
    uint32_t index;
    uint32_t count;
  };

  struct Group {
    uint64_t first_line = 0;  // of read 0, also if that was lost
    uint32_t count = 0;       // 0 before the first exposure
    uint64_t number = 0;
  };

  Position position_of(const LineRecord& record);
  void begin_group(const LineRecord& record, const Position& position);
  void discard_reads();
  LineRecord merged_record() const;
  void emit_ramp(LineRecord record, RowSink& out);

  ReadOptions options_;
  Listener& listener_;
  size_t reads_;
  StreamFormat output_;
  std::optional<ReadMean> mean_;
  std::optional<RampFit> ramp_;

  // The line that is read 0 of some exposure, for rows whose records do not tell.
  std::optional<uint64_t> origin_;
  Group group_;
  std::vector<LineRecord> held_;
  std::vector<double> times_;
  std::vector<std::byte> fitted_row_;
};

}  // namespace linescan
