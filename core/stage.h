// SPDX-License-Identifier: LGPL-2.1-or-later
// The one interface of the algorithms that filter lines. Each has a header with its settings and
//
//   std::unique_ptr<Stage> make_stage(const StreamFormat& input, Settings&, const StageLinks&);
//
// which throws if the two do not fit. The settings outlive the stage, and change only before a
// configure(). All calls come from one thread at a time, and may throw; reset() then follows.
#pragma once

#include <memory>

#include "core/host.h"
#include "core/stream_info.h"

namespace linescan {

struct BlockEnd {
  // What becomes of a block with fewer rows than the format's height.
  enum class IfShort { shorten, pad, discard };

  IfShort if_short = IfShort::shorten;
  // Lines are missing within the block, or before it.
  bool after_break = false;
  // The timestamp and duration, where they are not those of the rows.
  std::optional<std::pair<uint64_t, uint64_t>> time_ns;
};

// Where a stage writes when its rows out do not match its rows in. Rows are gathered into blocks
// of the format's height; with a height of 0, a block grows until it is ended.
class RowSink {
 public:
  virtual ~RowSink() = default;

  // Appends a row and returns its memory, which the caller fills wholly before the next call.
  virtual std::span<std::byte> add_row(const LineRecord& record) = 0;
  // The next row does not follow the last: it starts a block, flagged DISCONT.
  virtual void mark_break() {}
  virtual void end_block(const BlockEnd& /*end*/) {}
  // For a stage that learns more of its output while it works.
  virtual void set_format(const BlockFormat& /*format*/) {}

  // What the next element takes.
  virtual bool accepts(PixelFormat /*pixels*/) const { return true; }
  virtual size_t nearest_width(size_t wanted) const { return wanted; }
  virtual size_t nearest_height(size_t wanted) const { return wanted; }
  virtual double nearest_frame_rate_hz(double wanted) const { return wanted; }
};

struct StageLinks {
  Host& host;
  RowSink& out;
};

struct StageSetup {
  enum class Work {
    passthrough,  // buffers and caps go on untouched
    transform,    // transform() gives a row for each row, in place where the format allows
    process,      // process() adds any number of rows to the RowSink
  };

  Work work = Work::passthrough;
  BlockFormat output;
  // How many input rows later than its first a block can leave, for the latency query.
  double held_rows = 0;
  // It shows only some of the lines, so those that it holds at a stop are no loss.
  bool is_view = false;
  // process() only adds the rows that it gets, in order, and ends a block only when it is full.
  // They may then come in the memory that add_row() gives for them, which needs no copy.
  bool only_appends = false;
};

class Stage {
 public:
  explicit Stage(const StageLinks& links) : host_(links.host), out_(links.out) {}
  virtual ~Stage() = default;

  // Comes first, and again in mid-stream when the height, the rate, downstream's wishes or the
  // settings change, or while is_stale(). It keeps the rows that the stage holds.
  virtual StageSetup configure(const BlockFormat& input) = 0;
  virtual bool is_stale() const { return false; }
  // Lines of another format or description follow a drain. A stage that has something to carry
  // over returns true; any other is replaced.
  virtual bool change_stream(const StreamFormat& /*input*/) { return false; }

  // Rows come without padding, and without a break among them. `out` may be the memory of `in`,
  // and has the same records. Before a block is transformed, should_drop() is asked once.
  virtual bool should_drop(std::span<const LineRecord> /*records*/) { return false; }
  virtual void transform(const ConstLines& /*in*/, const Lines& /*out*/) {}
  virtual void process(const ConstLines& /*in*/) {}

  // For Work::process: the next row does not follow the last. `lost` is 0 if the count is unknown.
  virtual void interrupt(uint64_t /*lost*/) {
    drain();
    out_.mark_break();
  }
  // Gives out what can still be made of the held rows, and forgets them.
  virtual void drain() {}
  // The next row starts a scan.
  virtual void reset() {}

 protected:
  Host& host_;
  RowSink& out_;
};

}  // namespace linescan
