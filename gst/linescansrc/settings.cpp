// SPDX-License-Identifier: LGPL-2.1-or-later
#include "gst/linescansrc/settings.h"

#include "core/lines.h"
#include "core/text.h"
#include "gst/common/owners.h"
#include "gst/common/properties.h"
#include "gst/common/scale_properties.h"

namespace linescan {
namespace {

using ScanProperties = Properties<ScanSettings>;

// As SETTING, and notes that the user has named it. A getter works on a copy, and so notes nothing.
#define NAMED_REQUEST(member)                     \
  ([](ScanSettings & settings) -> auto& {         \
    settings.options.genicam.named.member = true; \
    return settings.request.member;               \
  })

constexpr double max_exposure_us = 3.6e9;
constexpr unsigned max_count = 1'000'000;

void add_sensor_properties(ScanProperties& properties) {
  properties.add({"device", "Device", device_syntax().c_str()}, &ScanSettings::device);
  properties.add({"sensor", "Sensor", "elis-1024, kli-8023, kli-8023-mono, ccd181 or amis-721250"},
                 NAMED_REQUEST(sensor));
  properties.add({"resolution", "Resolution",
                  "As the datasheet names it, in pixels or dots per inch (0: the highest)"},
                 SETTING(request.resolution), 0, max_width);
  properties.add({"dies", "Dies", "Cascaded dies of an AMIS-721250 module"}, SETTING(request.dies),
                 1, 4096);
  properties.add_enum(
      {"mode", "Mode", "How the sensor is exposed and read"}, SETTING(request.mode),
      "GstLineScanSrcMode",
      {{Mode::standard, "standard", "One read of each exposure"},
       {Mode::dpr, "dpr", "ELIS-1024: each pixel is reset as it is read"},
       {Mode::ndro, "ndro", "ELIS-1024: several reads of the held charge"},
       {Mode::adaptive, "adaptive", "ELIS-1024: as ndro, ending the exposure before saturation"},
       {Mode::ramp, "ramp", "ELIS-1024: several reads during one exposure"},
       {Mode::extended, "extended", "KLI-8023: twice the full well"}});
  properties.add(
      {"reads", "Reads",
       "Reads of each exposure, each one a line (0: 16 in ndro and adaptive, 8 in ramp)"},
      SETTING(request.reads), 0, 65535);
  properties.add({"anti-blooming", "Anti-blooming",
                  "CCD181: drain what a full pixel cannot hold, instead of letting it spread"},
                 SETTING(request.anti_blooming));
  properties.add({"cell-layout", "Cell layout",
                  "The readout's cells in place of the assumed ones, such as "
                  "\"blank:4,dark:16,active,test:14\""},
                 SETTING(request.cell_layout));
  properties.add({"offset-x", "Offset", "First pixel of the region"}, NAMED_REQUEST(offset_x), 0,
                 max_width);
  properties.add({"width", "Width", "Pixels in the region (0: the rest of the line)"},
                 NAMED_REQUEST(width), 0, max_width);
  properties.add({"overscan", "Overscan", "Give the whole readout, not only the active pixels"},
                 SETTING(request.overscan));
  properties.add({"sts-raw", "STS raw", "Spectra without the STS's own corrections"},
                 SETTING(options.sts.raw));
  properties.add({"sts-averages", "STS averages", "Scans that the STS averages into each line"},
                 SETTING(options.sts.averages), 1, 5000);
  properties.add({"sts-lamp", "STS lamp", "Raise the STS's lamp-enable pin"},
                 SETTING(options.sts.lamp));
  properties.add({"features", "Features",
                  "A GenICam camera's own settings, such as \"PixelFormat=Mono12p Height=64\""},
                 SETTING(options.genicam.features));
}

void add_exposure_properties(ScanProperties& properties) {
  properties.add({"exposure-time", "Exposure time",
                  "In microseconds; in mode adaptive, the longest (0: from the datasheet, or the "
                  "camera's own)",
                  Mutable::playing},
                 &ScanSettings::exposure_us, 0, max_exposure_us);
  properties.add({"exposure-time-red", "Red exposure time",
                  "KLI-8023: in microseconds (0: exposure-time)", Mutable::playing},
                 SETTING(colour_exposure_us[0]), 0, max_exposure_us);
  properties.add({"exposure-time-green", "Green exposure time",
                  "KLI-8023: in microseconds (0: exposure-time)", Mutable::playing},
                 SETTING(colour_exposure_us[1]), 0, max_exposure_us);
  properties.add({"exposure-time-blue", "Blue exposure time",
                  "KLI-8023: in microseconds (0: exposure-time)", Mutable::playing},
                 SETTING(colour_exposure_us[2]), 0, max_exposure_us);
  properties.add({"auto-exposure", "Automatic exposure",
                  "Steer the exposure by the brightest pixel", Mutable::playing},
                 &ScanSettings::auto_exposure);
  properties.add({"auto-exposure-target", "Automatic exposure target",
                  "The brightest pixel's share of saturation", Mutable::playing},
                 &ScanSettings::auto_exposure_target, 0.05, 0.95);
}

void add_timing_properties(ScanProperties& properties) {
  properties.add({"pixel-rate", "Pixel rate",
                  "Pixels of each colour a second (0: the datasheet's test rate, or what the line "
                  "rate needs)"},
                 SETTING(request.pixel_rate_hz), 0, 1e9);
  properties.add({"line-rate", "Line rate",
                  "Lines a second; with a trigger, the rate expected (0: as exposure and readout "
                  "allow)"},
                 SETTING(request.line_rate_hz), 0, 1e7);
  properties.add_enum({"trigger", "Trigger", "What starts a line"}, NAMED_REQUEST(trigger),
                      "GstLineScanSrcTrigger",
                      {{Trigger::free_run, "free-run", "The sensor's own timing"},
                       {Trigger::encoder, "encoder", "Every so many encoder counts"},
                       {Trigger::external, "external", "The trigger input"},
                       {Trigger::software, "software", "The action signal \"trigger\""}});
  properties.add(
      {"encoder-divider", "Encoder divider",
       "Counts from line to line with trigger=encoder (0: nearest to line-advance, or to "
       "square pixels)"},
      SETTING(request.encoder_divider), 0, max_count);
  properties.add({"encoder-pitch", "Encoder pitch",
                  "Micrometres in the sensor's plane for each encoder count (0: unknown)"},
                 SETTING(request.encoder_pitch_um), 0, 1e6);
  properties.add({"line-advance", "Line advance",
                  "Micrometres in the sensor's plane from one exposure to the next, negative "
                  "backwards (0: unknown)"},
                 SETTING(request.line_advance_um), -1e6, 1e6);
  add_scale_properties(properties);
  properties.add({"num-lines", "Number of lines", "Lines to deliver before EOS (-1: no limit)"},
                 &ScanSettings::num_lines, -1, INT64_MAX);
  properties.add({"lines-per-buffer", "Lines per buffer", "Rows in each buffer"},
                 &ScanSettings::lines_per_buffer, 1, max_block_rows);
}

void add_scene_properties(ScanProperties& properties) {
  properties.add(
      {"sim-scene", "Scene",
       "chart, dark, white, target, spectrum, line-pairs, flashes, objects, or a picture's path",
       Mutable::playing},
      SETTING(options.sim.conditions.scene));
  properties.add({"sim-passes", "Passes",
                  "Times that the chart or a picture passes before EOS (0: a picture once, the "
                  "chart for ever)"},
                 SETTING(options.sim.passes), 0, max_count);
  properties.add({"sim-light", "Light",
                  "1 puts white near 75 % of saturation at the default exposure", Mutable::playing},
                 SETTING(options.sim.conditions.light), 0, 1e6);
  properties.add({"sim-light-drift", "Light drift", "Change of the light a second, as a fraction"},
                 SETTING(options.sim.light_drift_per_s), -100, 100);
  properties.add(
      {"sim-shading", "Shading", "How much less light the line's ends get, as a fraction"},
      SETTING(options.sim.shading), 0, 1);
  properties.add({"sim-srgb", "sRGB scene", "Decode a picture from sRGB, as a photograph needs"},
                 SETTING(options.sim.is_srgb));
  properties.add(
      {"sim-fit-region", "Fit region",
       "Put the whole scene on the region of offset-x and width, not on the whole sensor"},
      SETTING(options.sim.fits_region));
  properties.add({"sim-blur", "Blur", "The lens's blur: a Gaussian's standard deviation in pixels"},
                 SETTING(options.sim.blur), 0, 16);
  properties.add({"sim-color-filters", "Color filters",
                  "KLI-8023: overlapping filters, whose colors need a profile"},
                 SETTING(options.sim.color_filters));
  properties.add({"sim-line-pair-period", "Line-pair period",
                  "Pixels from one white bar to the next in the scene line-pairs"},
                 SETTING(options.sim.line_pair_period), 0.1, max_width);
  properties.add({"sim-spectral-lines", "Spectral lines",
                  "The scene spectrum as \"pixel:level,...\", where 1 is white (unset: mercury)"},
                 SETTING(options.sim.spectral_lines));
  properties.add({"sim-spectral-width", "Spectral width",
                  "A spectral line's full width at half its height, in pixels"},
                 SETTING(options.sim.spectral_width), 0.1, max_width);
  properties.add({"sim-objects", "Objects", "Objects before the scene objects ends (0: no end)"},
                 SETTING(options.sim.objects), 0, max_count);
  properties.add({"sim-object-min-length", "Shortest object", "In pixels along the belt"},
                 SETTING(options.sim.object_min_length), 1, max_count);
  properties.add({"sim-object-max-length", "Longest object", "In pixels along the belt"},
                 SETTING(options.sim.object_max_length), 1, max_count);
  properties.add({"sim-object-gap", "Object gap", "Pixels of empty belt between objects"},
                 SETTING(options.sim.object_gap), 1, max_count);
}

void add_belt_properties(ScanProperties& properties) {
  properties.add({"sim-speed", "Speed",
                  "The belt's speed: 1 moves it by line-advance, or one pixel, in each line"},
                 SETTING(options.sim.speed), 0, 1000);
  properties.add_enum({"sim-direction", "Direction", "Which way the belt runs"},
                      SETTING(options.sim.direction), "GstLineScanSrcDirection",
                      {{sim::Direction::forward, "forward", "The scene's top comes first"},
                       {sim::Direction::reverse, "reverse", "The scene's bottom comes first"}});
  properties.add({"sim-wobble", "Wobble", "How far the speed swings each way, as a fraction"},
                 SETTING(options.sim.wobble), 0, 1);
  properties.add({"sim-wobble-period", "Wobble period", "Lines in one swing of the speed"},
                 SETTING(options.sim.wobble_period), 2, max_count);
  properties.add({"sim-stop-every", "Stop every", "Lines between the belt's stops (0: none)"},
                 SETTING(options.sim.stop_every), 0, G_MAXINT);
  properties.add({"sim-stop-for", "Stop for", "Line times that each stop lasts"},
                 SETTING(options.sim.stop_for), 0, G_MAXINT);
  properties.add({"sim-reverse-every", "Reverse every",
                  "Lines of new ground between the belt's reversals (0: none)"},
                 SETTING(options.sim.reverse_every), 0, G_MAXINT);
  properties.add({"sim-reverse-for", "Reverse for", "Lines that the belt backs up each time"},
                 SETTING(options.sim.reverse_for), 0, G_MAXINT);
  properties.add({"sim-encoder", "Encoder",
                  "Fit an encoder of 64 counts a pixel, unless encoder-pitch names another"},
                 SETTING(options.sim.encoder));
}

void add_chip_properties(ScanProperties& properties) {
  properties.add({"sim-seed", "Seed", "Picks the chip's fixed pattern, and the objects"},
                 SETTING(options.sim.seed), 0, G_MAXUINT);
  properties.add({"sim-noise-seed", "Noise seed", "Picks the temporal noise (0: new in each run)"},
                 SETTING(options.sim.noise_seed), 0, G_MAXUINT);
  properties.add({"sim-noise", "Noise", "Add shot noise and read noise"},
                 SETTING(options.sim.noise));
  properties.add({"sim-flaws", "Flaws",
                  "Give the chip its fixed patterns, dark current, nonlinearity, lag and transfer "
                  "loss"},
                 SETTING(options.sim.flaws));
  properties.add({"sim-adc-bits", "ADC bits", "Bits of the converter, at the top of the word"},
                 SETTING(options.sim.adc_bits), 8, 16);
  properties.add(
      {"sim-temperature", "Temperature", "The chip's, in degrees Celsius", Mutable::playing},
      SETTING(options.sim.conditions.temperature_c), sim::min_temperature_c,
      sim::max_temperature_c);
  properties.add({"sim-temperature-drift", "Temperature drift", "In degrees Celsius a second"},
                 SETTING(options.sim.temperature_drift_c_per_s), -1000, 1000);
  properties.add({"sim-dead-pixels", "Dead pixels", "Pixels that see no light, such as \"7,300\""},
                 SETTING(options.sim.dead_pixels));
  properties.add({"sim-hot-pixels", "Hot pixels", "Pixels with a high dark current, as a list"},
                 SETTING(options.sim.hot_pixels));
}

void add_link_properties(ScanProperties& properties) {
  properties.add({"is-live", "Is live",
                  "Simulator: keep real time, and lose the lines that are not read in time"},
                 SETTING(options.sim.is_live));
  properties.add({"sim-buffer-lines", "Buffer lines",
                  "With is-live, lines that can wait to be read (0: half a second's)"},
                 SETTING(options.sim.buffer_lines), 0, max_count);
  properties.add({"sim-clock-error", "Clock error",
                  "With is-live, how much faster the device's clock runs, as a fraction"},
                 SETTING(options.sim.clock_error), -0.04, 0.04);
  properties.add({"sim-lose-every", "Lose every", "Lines delivered between losses (0: no losses)"},
                 SETTING(options.sim.lose_every), 0, G_MAXINT);
  properties.add({"sim-lose-count", "Lose count", "Lines in each loss"},
                 SETTING(options.sim.lose_count), 1, max_count);
  properties.add({"sim-fail-after", "Fail after", "Lines before the device fails (0: never)"},
                 SETTING(options.sim.fail_after), 0, UINT64_MAX);
}

// The properties whose names begin with `prefix` are only for `purpose`.
struct Scope {
  std::string_view prefix;
  const char* purpose;
  bool applies;
};

// A request that a device cannot meet is not listed here: configure() refuses it.
std::vector<Scope> scopes_of(const ScanSettings& settings, const StreamFormat& stream) {
  const std::string_view kind = kind_of_device(settings.device).name;
  const Description& description = stream.description;
  const bool is_live = settings.options.sim.is_live;
  return {
      {"sim-", "device=sim", kind == "sim"},
      {"sts-", "device=sts", kind == "sts"},
      {"features", "device=genicam", kind == "genicam"},
      {"sim-buffer-lines", "is-live=true", is_live},
      {"sim-clock-error", "is-live=true", is_live},
      {"exposure-time-", "a colour sensor; a grey one has exposure-time", stream.line.is_colour()},
      {"sim-color-filters", "a colour sensor", stream.line.is_colour()},
      {"dies", "a sensor of several dies", description.get(field::die_width).has_value()},
      {"anti-blooming", "sensor=ccd181", kind != "sts" && kind != "genicam"},
      {"encoder-pitch", "a device with an encoder input",
       description.get(field::encoder_pitch) || settings.request.trigger == Trigger::encoder},
      {"encoder-divider", "trigger=encoder", settings.request.trigger == Trigger::encoder}};
}

bool has_default_value(GObject* object, GParamSpec* spec) {
  GValue value = G_VALUE_INIT;
  g_object_get_property(object, spec->name, &value);
  const bool is_default = g_param_value_defaults(spec, &value);
  g_value_unset(&value);
  return is_default;
}

}  // namespace

void warn_of_stray_properties(Element& source, const ScanSettings& settings,
                              const StreamFormat& stream) {
  GObject* const object = G_OBJECT(source.get());
  guint count = 0;
  const std::unique_ptr<GParamSpec*, Releaser<g_free>> specs(
      g_object_class_list_properties(G_OBJECT_GET_CLASS(object), &count));
  for (const Scope& scope : scopes_of(settings, stream)) {
    for (GParamSpec* const spec : std::span(specs.get(), count)) {
      const std::string_view name = spec->name;
      if (!scope.applies && name.starts_with(scope.prefix) && !has_default_value(object, spec)) {
        source.warn_once(
            text("The property \"", name,
                 "\" does not apply here, so leave it unset. It is only for ", scope.purpose, "."),
            name);
      }
    }
  }
}

void install_scan_properties(gpointer element_class) {
  ScanProperties properties(element_class);
  add_sensor_properties(properties);
  add_exposure_properties(properties);
  add_timing_properties(properties);
  add_scene_properties(properties);
  add_belt_properties(properties);
  add_chip_properties(properties);
  add_link_properties(properties);
}

}  // namespace linescan
