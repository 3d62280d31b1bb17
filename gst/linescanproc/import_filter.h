// SPDX-License-Identifier: LGPL-2.1-or-later
// The work of lineimport. Its input is not yet lines, so it takes the caps and buffers itself, and
// leaves events, stopping and the output to Filter.
#pragma once

#include <gst/base/gstadapter.h>

#include "gst/common/filter.h"
#include "gst/linescanproc/raw_caps.h"

namespace linescan {

class ImportFilter : public Filter {
 public:
  using Filter::Filter;

  void start() override;
  void after_stop() override;

 protected:
  std::unique_ptr<Stage> create_stage(const StreamFormat& input, const StageLinks& links) override;
  bool refresh_settings() override { return false; }
  void set_caps(GstCaps* caps) override;
  GstFlowReturn chain(BufferPtr buffer) override;
  bool sink_event(GstEvent* event) override;
  bool query(GstPad* pad, GstQuery* query) override;

 private:
  class Describer;

  // What follows from the caps. The last three wait for the width, which may need a buffer.
  struct Source {
    CapsPtr caps;
    RawStream stream;
    FrameLayout layout;
    // Known from the first buffer on.
    std::optional<bool> is_byte_stream;
    // aravissrc hands a frame back to the camera as it sends it.
    bool reuses_memory = false;
    uint64_t buffers = 0;
    bool has_had_whole_frame = false;
    LossFinder losses;
    std::optional<Unpacker> unpacker;
    std::optional<StreamInfo> output;
  };

  // A buffer, with where its rows lie.
  struct Frame {
    BufferPtr buffer;
    size_t bytes = 0;
    size_t stride = 0;
    std::optional<std::array<RawFrame::Plane, 3>> planes;
    size_t lines = 0;
    // Whether it ends within a further line.
    bool is_cut = false;
  };

  // What a flush or the end of a stream forgets.
  struct Progress {
    uint64_t next_line = 0;
    // It awaits the verdict on whether frames were lost before it.
    std::optional<Frame> late;
    bool lacks_line = false;
    uint64_t first_pts_ns = unknown_time;
  };

  size_t height() const { return source_->layout.rows() / source_->stream.format->rows_per_line(); }
  RawFrame raw_of(const Frame& frame, const std::byte* data) const;
  void negotiate();
  void take_bytes(size_t count);
  Frame measure(BufferPtr buffer);
  void check_frame(const Frame& frame);
  void take_frame(BufferPtr buffer);
  void send_late(uint64_t lost);
  void send(Frame frame, uint64_t lost);
  std::span<LineRecord> make_records(const Frame& frame, uint64_t lost);
  bool can_pass(const Frame& frame) const;
  void unpack(const Frame& frame, std::span<const LineRecord> records);
  void finish();

  SettingsStore<ImportSettings> store_{get()};
  ImportSettings settings_;
  std::optional<Source> source_;
  Progress progress_;
  bool has_byte_segment_ = false;
  const ObjectPtr<GstAdapter> pending_{gst_adapter_new()};
  std::vector<LineRecord> records_;
  std::optional<Tally> lost_;
  std::atomic<uint64_t>& lines_ = count("lines-imported");
  std::atomic<uint64_t>& short_frames_ = count("frames-short");
};

}  // namespace linescan
