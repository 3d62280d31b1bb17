// SPDX-License-Identifier: LGPL-2.1-or-later
// GstHarness, speaking in rows.
#pragma once

#include <gst/check/gstharness.h>

#include <optional>
#include <string>
#include <vector>

#include "gst/common/caps.h"
#include "tests/check/support/rows.h"

namespace linescan::test {

// A buffer that came out, with the caps that it came under.
struct Output {
  BlockFormat format;
  BufferPtr buffer;
  Rows rows;
  std::vector<LineRecord> records;  // empty if it has no meta
};

class Harness {
 public:
  // One element with its properties, or several, as on a gst-launch line.
  explicit Harness(const std::string& launch_line);
  ~Harness();
  Harness(const Harness&) = delete;
  Harness& operator=(const Harness&) = delete;

  GstHarness* get() const { return harness_; }
  GstElement* element() const { return harness_->element; }

  // Takes effect with the next push.
  void set_stream(const StreamFormat& stream) { stream_ = stream; }

  // As a source that is not ours would: no meta, and timestamps from the count of lines. The last
  // block may be short.
  GstFlowReturn push(const Rows& rows, size_t block_height = 1);
  // With a meta. A jump in the line numbers starts a buffer, flagged DISCONT.
  GstFlowReturn push(const ConstLines& lines, size_t block_height = 1);
  // Sends caps for that height first, if they are new.
  GstFlowReturn push_buffer(BufferPtr buffer, size_t height);
  // The next push of Rows comes that many lines late, flagged DISCONT.
  void lose(size_t lines);

  void send_eos();
  void flush();

  // What has come out since the last pull.
  std::vector<Output> pull();
  // The same as one picture, without padding.
  Rows pull_rows();

  // The oldest message of that type that is not yet taken; null or empty if there is none.
  MessagePtr pop_message(GstMessageType type);
  std::string pop_error();
  std::string pop_warning();

 private:
  struct Received;

  GstHarness* harness_ = nullptr;
  std::unique_ptr<Received> received_;
  StreamFormat stream_;
  std::optional<BlockFormat> sent_format_;
  uint64_t next_line_ = 0;
  bool discont_ = true;
};

}  // namespace linescan::test
