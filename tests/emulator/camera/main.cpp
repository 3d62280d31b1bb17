// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulator behind scripts/with-camera.
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <thread>

#include "tests/emulator/camera/emulated_camera.h"
#include "tests/emulator/command.h"
#include "tests/emulator/options.h"

namespace linescan::emulator {
namespace {

constexpr const char* camera_usage =
    "Usage: with-camera [OPTION...] -- COMMAND [ARGUMENT...]\n"
    "Runs COMMAND with an emulated GigE Vision line-scan camera: device=genicam:127.0.0.1.\n"
    "\n"
    "COMMAND finds that name in $LINESCAN_DEVICE. `kill -USR1 $LINESCAN_EMULATOR_PID` unplugs "
    "it.\n";

void add_camera_options(Options& options, CameraSettings& settings) {
  options.add_heading("The camera");
  options.add("serial", "TEXT", "its serial number (LC000001)", [&](const std::string& serial) {
    if (serial.empty() || serial.size() > 15)
      refuse("A serial number has 1 to 15 characters.");
    settings.serial = serial;
  });
  options.add("log", "FILE", "lists starts and stops, and the features that the host has changed",
              settings.log_path);
  options.add("set", "NAME=VALUE",
              "a feature at power-up, as Height=8 or TriggerMode[LineStart]=On",
              [&](const std::string& assignment) { settings.presets.push_back(assignment); });
  options.add("chunks", "KIND", "for each line, for each frame, or none (line)",
              [&](const std::string& kind) {
                using enum CameraSettings::Chunks;
                if (kind != "line" && kind != "frame" && kind != "none")
                  refuse("--chunks takes line, frame or none.");
                settings.chunks = kind == "line" ? line : kind == "frame" ? frame : none;
              });
  options.add("tick-rate", "HZ", "of its timestamps; 0 for none (125e6)", settings.tick_hz, 0, 4e9);
  options.add("first-id", "N", "the first frame's ID (1)", settings.first_id, 1);
  options.add_flag("extended-ids", "frame IDs of 64 bits, not 16", settings.extended_ids);
  options.add("padding", "BYTES", "behind each row (0)", settings.padding, 0, 1024);
  options.add("encoder-start", "N", "added to its 32-bit encoder count (0)",
              settings.encoder_start);

  options.add_heading("What it sees, as with the properties of linescansrc");
  options.add("sensor", "NAME", "sensor (elis-1024)", settings.request.sensor);
  options.add("scene", "NAME", "sim-scene (chart)", settings.sim.conditions.scene);
  options.add("light", "FACTOR", "sim-light (1)", settings.sim.conditions.light, 0, 1e6);
  options.add("wobble", "SHARE", "sim-wobble (0)", settings.sim.wobble, 0, 1);
  options.add("seed", "N", "sim-seed; also picks the lost packets (1)", settings.sim.seed, 0, 4e9);
  options.add("noise-seed", "N", "sim-noise-seed (0)", settings.sim.noise_seed, 0, 4e9);
  options.add("payload", "FILE", "every frame's bytes, in place of the simulator's",
              settings.payload_path);
}

void add_camera_faults(Options& options, CameraSettings& settings) {
  const auto add_frames = [&](const char* name, const char* help, std::set<uint64_t>& frames) {
    options.add(name, "LIST", help, [name, &frames](const std::string& list) {
      for (const std::string_view item : split(list, ',')) {
        const std::vector<std::string_view> ends = split(item, '-');
        const auto first = ends.empty() ? std::nullopt : parse_integer<uint32_t>(ends.front());
        const auto last = ends.empty() ? std::nullopt : parse_integer<uint32_t>(ends.back());
        if (!first || !last || ends.size() > 2 || *last - *first > 1'000'000)
          refuse(text("--", name, " takes frame numbers, such as 0,7,10-12."));
        for (uint64_t frame = *first; frame <= *last; ++frame)
          frames.insert(frame);
      }
    });
  };
  options.add_heading("Faults (lines and frames count from 0; a list is like 0,7,10-12)");
  options.add("packet-loss", "SHARE", "such as 0.01", settings.packet_loss, 0, 1);
  add_frames("lose-frames", "no packet of these arrives", settings.lost_frames);
  add_frames("damage-frames", "these lack a packet of pixels", settings.damaged_frames);
  add_frames("behead-frames", "these lack their header", settings.headless_frames);
  add_frames("shorten-frames", "these end early", settings.short_frames);
  options.add("short-lines", "N", "after so many lines (5)", settings.short_lines, 1);
  options.add_flag("claim-resend", "it offers to send packets again, and never does",
                   settings.claims_resend);
  options.add_flag("stop-clock", "all its timestamps are 0", settings.clock_stands);
  options.add("pause-at-line", "N", "the belt stops for a while", settings.pause_at_line, 1);
  options.add("pause-time", "MS", "for how long (2500)", settings.pause_ms, 0, 1e9);
  options.add("lines", "N", "the belt stops for good", settings.lines, 1);
  options.add("reset-at-line", "N", "it forgets who controls it", settings.reset_at_line);
  options.add("unplug-at-line", "N", "it answers no more", settings.unplug_at_line);
}

void emulate_camera(const CameraSettings& settings, const Command& command) {
  EmulatedCamera camera(settings);
  std::atomic<bool> is_unplugged = false;
  const std::jthread thread([&](const std::stop_token& stop) {
    try {
      while (!stop.stop_requested()) {
        if (is_unplugged)
          camera.unplug();
        camera.step();
      }
      camera.log_end();
    } catch (const std::exception& error) {
      complain(error.what());
      command.terminate();
    }
  });
  command.start(
      {{"LINESCAN_DEVICE", "genicam:127.0.0.1"}, {"LINESCAN_EMULATOR_PID", text(getpid())}});
  while (Command::wait() == Command::Event::unplug_requested)
    is_unplugged = true;
}

int run_camera(const std::vector<std::string>& arguments) {
  const auto separator = std::ranges::find(arguments, "--");
  const std::span<const std::string> own(arguments.begin(), separator);
  CameraSettings settings;
  Options options;
  add_camera_options(options, settings);
  add_camera_faults(options, settings);
  if (std::ranges::any_of(own, [](auto& it) { return it == "--help" || it == "-h"; })) {
    std::fputs((camera_usage + options.help()).c_str(), stdout);
    return 0;
  }
  options.parse(own);
  if (arguments.end() - separator < 2)
    refuse("There is no command after \"--\".");
  return run_beside({separator + 1, arguments.end()}, false,
                    [&](const Command& command) { emulate_camera(settings, command); });
}

}  // namespace
}  // namespace linescan::emulator

int main(int argc, char** argv) {
  using namespace linescan::emulator;
  program_name = "with-camera";
  try {
    return run_camera({argv + 1, argv + argc});
  } catch (const std::exception& error) {
    complain(error.what());
    return exit_own_failure;
  }
}
