// SPDX-License-Identifier: LGPL-2.1-or-later
// linecolor converts lines to sRGB or another ICC profile at 16 bits, and inverts negatives.
//
//   gst-launch-1.0 linefilesrc location=linear.tif ! linecolor input-profile=scanner.icc !
//       linefilesink location=srgb.tif
#include "core/color/color_converter.h"
#include "gst/common/filter.h"

namespace linescan {
namespace {

using Settings = ColorSettings;

void install_properties(gpointer element_class) {
  Properties<Settings> properties(element_class);
  properties.add({"input-profile", "Input profile",
                  "The path of the scanner's ICC profile, srgb or linear (unset: the stream's own, "
                  "or else linear with sRGB's primaries)"},
                 &Settings::input_profile);
  properties.add({"output-profile", "Output profile",
                  "srgb, linear, or the path of an RGB or grey ICC profile"},
                 &Settings::output_profile);
  properties.add_enum(
      {"intent", "Rendering intent", "What becomes of colors that the output profile lacks"},
      &Settings::intent, "GstLineColorIntent",
      {{Intent::perceptual, "perceptual", "As the profiles' makers thought best for photographs"},
       {Intent::relative, "relative", "They are clipped, and white stays white"},
       {Intent::saturation, "saturation", "They are kept vivid"},
       {Intent::absolute, "absolute", "They are clipped, and white keeps its measured color"}});
  properties.add({"white", "White",
                  "Level in counts that is white (0: the flat's if there is no input profile, or "
                  "else full scale)"},
                 &Settings::white, 0, 1e12);
  properties.add({"negative", "Negative", "The scene is negative film: make a positive of it"},
                 &Settings::negative);
  properties.add({"film-base", "Film base",
                  "The density of unexposed film, for all colors or as \"0.25,0.65,0.85\" (unset: "
                  "from the picture)"},
                 &Settings::film_base);
  properties.add({"film-range", "Film range",
                  "The density above the base that becomes white, for all colors or for each "
                  "(unset: from the picture)"},
                 &Settings::film_range);
  properties.add({"film-gamma", "Film gamma",
                  "Green's density for each decade of exposure; less gives more contrast"},
                 &Settings::film_gamma, 0.1, 10);
  properties.add({"survey-lines", "Survey lines",
                  "The most lines that are held back to find film-base and film-range from"},
                 &Settings::survey_lines, 1, max_block_rows);
}

}  // namespace

bool register_linecolor(GstPlugin* plugin) {
  return register_element<StageFilter<Settings>>(
      plugin,
      {.name = "linecolor",
       .type_name = "GstLineColor",
       .long_name = "Line-scan color management",
       .classification = "Filter/Converter/Video",
       .description = "Converts lines to sRGB or another ICC profile, and inverts negatives",
       .install = install_properties,
       .src_caps = LINESCAN_RAW_CAPS("{ GRAY16_LE, RGBA64_LE }"),
       .kept = {.format = false}});
}

}  // namespace linescan
