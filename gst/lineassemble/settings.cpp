// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/lineassemble/settings.h"

namespace linescan {
namespace {

using Settings = AssembleSettings;

constexpr unsigned max_debounce_lines = 65536;
constexpr uint64_t max_timeout_us = uint64_t{86400} * G_USEC_PER_SEC;
constexpr double max_waterfall_rate_hz = 1000;

PropertyName live(const char* name, const char* nick, const char* blurb) {
  return {name, nick, blurb, Mutable::playing};
}

void install_frame_settings(Properties<Settings>& properties) {
  properties.add(live("height", "Height",
                      "Lines in a frame (0: one frame at the end of the stream or of the trigger)"),
                 &Settings::height, 0, max_block_rows);
  properties.add(live("max-height", "Maximum height",
                      "With height=0, the lines after which an object continues in the next frame"),
                 &Settings::max_height, 1, max_block_rows);
  properties.add(live("overlap", "Overlap", "Lines of a frame that the next one starts with"),
                 &Settings::overlap, 0, max_block_rows - 1);
  properties.add(
      live("timeout", "Timeout",
           "Microseconds without a line after which the frame so far is sent (0: never)"),
      &Settings::timeout_us, 0, max_timeout_us);
  properties.add_enum(
      live("partial", "Partial", "What becomes of a frame that ends short of the height"),
      &Settings::partial, "GstLineAssemblePartial",
      {{PartialFrame::pad, "pad", "Black rows, flagged as padding, complete it"},
       {PartialFrame::emit, "emit", "It is sent with its own height"},
       {PartialFrame::drop, "drop", "It is dropped"}});
  properties.add_enum(
      live("lost", "Lost", "What a frame shows where lines were lost"), &Settings::lost,
      "GstLineAssembleLost",
      {{LostLines::fill, "fill", "Black rows, flagged as filled, keep the geometry"},
       {LostLines::skip, "skip", "The next line follows at once"},
       {LostLines::split, "split", "The frame ends, and another begins"}});
  properties.add(live("max-fill", "Maximum fill",
                      "With lost=fill, the longest loss in lines that is filled, and not split at"),
                 &Settings::max_fill, 0, max_block_rows);
  properties.add(live("waterfall-rate", "Waterfall rate",
                      "Pictures a second of a scrolling view of the newest lines (0: off)"),
                 &Settings::waterfall_rate_hz, 0, max_waterfall_rate_hz);
  properties.add(live("post-messages", "Post messages", "Post a message for each frame"),
                 &Settings::post_messages);
}

void install_trigger_settings(Properties<Settings>& properties) {
  properties.add_enum(
      live("trigger", "Trigger", "Which lines make frames"), &Settings::trigger,
      "GstLineAssembleTrigger",
      {{FrameTrigger::none, "none", "All of them"},
       {FrameTrigger::edge, "edge", "A frame starts where the input becomes active"},
       {FrameTrigger::gate, "gate", "The lines for which the input is active"},
       {FrameTrigger::content, "content", "The lines with pixels beyond the threshold"},
       {FrameTrigger::software, "software", "A frame starts with each \"trigger\" signal"}});
  properties.add_enum(live("trigger-input", "Trigger input", "The input that edge and gate follow"),
                      &Settings::input, "GstLineAssembleInput",
                      {{TriggerInput::gate, "gate", "The gate input"},
                       {TriggerInput::line, "line", "The line trigger input"}});
  properties.add_enum(live("polarity", "Polarity", "What counts as active"), &Settings::polarity,
                      "GstLineAssemblePolarity",
                      {{Polarity::high, "high", "A high input, or a bright object on a dark belt"},
                       {Polarity::low, "low", "A low input, or a dark object on a bright belt"}});
  properties.add(live("debounce", "Debounce",
                      "Pulses and gaps in the trigger of up to this many lines are ignored"),
                 &Settings::debounce, 0, max_debounce_lines);
  properties.add(live("pre-lines", "Pre-lines", "Lines from before the trigger to include"),
                 &Settings::pre_lines, 0, max_block_rows - 1);
  properties.add(live("post-lines", "Post-lines",
                      "Lines after an object to include; for edge and software with height=0, the "
                      "lines from the trigger on"),
                 &Settings::post_lines, 0, max_block_rows);
}

void install_content_settings(Properties<Settings>& properties) {
  properties.add(
      live("threshold", "Threshold", "Fraction of full scale beyond which an object begins"),
      &Settings::threshold, 0, 1);
  properties.add(live("hysteresis", "Hysteresis",
                      "Fraction of full scale by which the threshold gives way during an object"),
                 &Settings::hysteresis, 0, 1);
  properties.add(
      live("min-pixels", "Minimum pixels", "Pixels of a line that must be beyond the threshold"),
      &Settings::min_pixels, 1, max_width);
  properties.add(
      live("trigger-offset-x", "Trigger offset", "First column that the content trigger watches"),
      &Settings::offset_x, 0, max_width - 1);
  properties.add(live("trigger-width", "Trigger width",
                      "Columns that the content trigger watches (0: to the end of the line)"),
                 &Settings::width, 0, max_width);
}

}  // namespace

void install_settings(Properties<AssembleSettings>& properties) {
  install_frame_settings(properties);
  install_trigger_settings(properties);
  install_content_settings(properties);
}

}  // namespace linescan
