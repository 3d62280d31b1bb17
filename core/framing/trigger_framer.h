// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include "core/framing/detector.h"
#include "core/framing/frame_cutter.h"
#include "core/framing/framer.h"

namespace linescan {

// Picks the lines that the trigger asks for, and has them cut into frames.
class TriggerFramer : public Framer {
 public:
  TriggerFramer(const LineFormat& format, const FramingOptions& options, FrameSink& sink,
                Tally& missed_edges);

  Detector& detector() { return detector_; }
  // The software trigger. It acts on the next line, or when the frames before it are complete.
  void trigger() { ++waiting_triggers_; }
  // Ends the object, or without one of the triggers the frame, with the lines that have arrived.
  void end_on_request();

  void flush_partial() override;
  void drain() override;
  void reset() override;

 private:
  void take(const ConstLines& line) override;
  void note_loss(bool split) override;

  void debounce(const ConstLines& line, bool active);
  void release_undecided();
  void follow_trigger(const ConstLines& line);
  void follow_level(const ConstLines& line);
  void follow_start(const ConstLines& line, bool starts);
  bool runs_to_next_start() const { return options().height == 0 && options().post_lines == 0; }
  void begin_object();
  void end_object(FrameEnd end);

  Tally& missed_edges_;
  Detector detector_;
  FrameCutter cutter_;
  // Lines that differ from `active_`, and are still too few to change it.
  LineRing undecided_;
  // Lines that may become the next object's pre-lines.
  LineRing history_;

  // The debounced trigger; empty before the first line.
  std::optional<bool> active_;
  // The same for the line before. It starts true, since an input that is found high has not risen.
  bool was_active_ = true;
  bool in_object_ = false;
  // Lines still to come of an object whose end is known.
  size_t remaining_ = 0;
  uint64_t waiting_triggers_ = 0;
};

}  // namespace linescan
