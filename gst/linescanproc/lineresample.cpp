// SPDX-License-Identifier: LGPL-2.1-or-later
// lineresample spaces lines evenly in distance, by the encoder position in their records.
//
//   gst-launch-1.0 filesrc location=belt.lscan ! linestreamdec ! lineresample counts-per-line=20 !
//       linefilesink location=even.tif
#include "core/resample/resampler.h"
#include "gst/common/filter.h"

namespace linescan {
namespace {

constexpr double max_counts = 1e9;

void install_properties(gpointer element_class) {
  Properties<ResampleSettings> properties(element_class);
  properties.add({"counts-per-line", "Counts per line",
                  "Encoder counts from one output line to the next; 0 gives square pixels, from "
                  "the stream's description"},
                 &ResampleSettings::counts_per_line, 0, max_counts);
  properties.add({"input-counts", "Input counts",
                  "Counts from one incoming line to the next, for lines that carry no encoder "
                  "position; 0 takes it from the stream's description"},
                 &ResampleSettings::input_counts, 0, max_counts);
  properties.add_enum({"direction", "Direction", "Which way the encoder counts in forward travel"},
                      &ResampleSettings::direction, "GstLineResampleDirection",
                      {{CountDirection::automatic, "auto", "The way it first moves"},
                       {CountDirection::up, "up", "Upwards"},
                       {CountDirection::down, "down", "Downwards"}});
  properties.add({"counter-bits", "Counter bits",
                  "Bits after which the encoder's counter wraps; 0 recognises 16, 24, 32 and 64"},
                 &ResampleSettings::counter_bits, 0, 64);
}

}  // namespace

bool register_lineresample(GstPlugin* plugin) {
  return register_element<StageFilter<ResampleSettings>>(
      plugin, {.name = "lineresample",
               .type_name = "GstLineResample",
               .long_name = "Line-scan resampling",
               .classification = "Filter/Effect/Video",
               .description = "Spaces lines evenly in distance, by encoder position",
               .install = install_properties});
}

}  // namespace linescan
