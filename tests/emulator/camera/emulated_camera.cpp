// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/camera/emulated_camera.h"

#include <algorithm>
#include <bit>
#include <thread>

#include "core/bytes.h"
#include "hal/device_kinds.h"
#include "tests/emulator/camera/frame_sender.h"
#include "tests/emulator/camera/line_scan_features.h"
#include "tests/emulator/camera/packing.h"
#include "tests/emulator/options.h"

namespace linescan::emulator {

// From AcquisitionStart to AcquisitionStop. Each begins the simulated scene afresh.
class Acquisition {
 public:
  Acquisition(const CameraSettings& settings, const FeatureTable& features, EventLog& log)
      : settings_(settings),
        features_(features),
        log_(log),
        sender_(settings, features.memory()),
        header_{.payload_type = 1,
                .format = static_cast<uint32_t>(features.get("PixelFormat")),
                .width = static_cast<size_t>(features.get("Width")),
                .height = static_cast<size_t>(features.get("Height")),
                .offset_x = static_cast<size_t>(features.get("OffsetX"))},
        format_(*std::ranges::find(wire_formats(), header_.format, &WireFormat::code)) {
    // An image with chunks behind it, or nothing but chunks, as older cameras send.
    if (features.get("ChunkModeActive") != 0)
      header_.payload_type = settings.chunks == CameraSettings::Chunks::line ? 0x4001 : 4;
    if (settings.payload_path.empty())
      open_simulator();
    else
      read_payload();
  }

  uint64_t lines() const { return lines_; }

  // Takes at most a frame's lines, and none after line `last`. False if none was due.
  bool take_due_lines(uint64_t software_triggers, uint64_t last) {
    triggers_ += software_triggers;
    if (const double wanted_us = features_.get("ExposureTime"); wanted_us != exposure_us_) {
      exposure_us_ = wanted_us;
      if (simulator_)
        simulator_->set_exposure({wanted_us, wanted_us, wanted_us});
    }
    const double period_us = std::max(1e6 / features_.get("AcquisitionLineRate"), exposure_us_);
    const double now_us = std::chrono::duration<double, std::micro>(Clock::now() - began_).count();
    const bool is_by_software = is_triggered_by("Software");
    if (is_by_software && triggers_ == 0)
      next_us_ = std::max(next_us_, now_us);
    // Its encoder gives no pulses until it is told which.
    if (is_triggered_by("Encoder0") && features_.is("EncoderOutputMode", "Off"))
      return false;

    const uint64_t first = lines_;
    const uint64_t frame = sender_.frame();
    while (!has_ended_ && lines_ < last && sender_.frame() == frame &&
           next_us_ + period_us <= now_us && (!is_by_software || triggers_ > 0)) {
      triggers_ -= is_by_software ? 1 : 0;
      take_line();
      next_us_ += period_us;
      if (lines_ == settings_.pause_at_line) {
        next_us_ += 1e3 * settings_.pause_ms;
        send_so_far();
      }
    }
    return lines_ > first;
  }

  void end_frame() {
    if (records_.empty())
      return;
    pack();
    if (header_.payload_type != 1)
      append_chunks(frame_);
    sender_.send_rest(header_, frame_, records_.size() * format_.rows_per_line());
    records_.clear();
    samples_.clear();
    has_ended_ |= features_.is("AcquisitionMode", "SingleFrame");
  }

 private:
  using Clock = std::chrono::steady_clock;

  bool is_triggered_by(const char* source) const {
    return features_.is("TriggerMode[LineStart]", "On") &&
           features_.is("TriggerSource[LineStart]", source);
  }

  void open_simulator() {
    DeviceOptions options{.sim = settings_.sim};
    options.sim.adc_bits = format_.bits;
    Request request = settings_.request;
    request.offset_x = header_.offset_x;
    request.width = header_.width;
    exposure_us_ = features_.get("ExposureTime");
    request.exposure_us.fill(exposure_us_);
    if (is_triggered_by("Encoder0")) {
      request.trigger = Trigger::encoder;
      request.encoder_divider = static_cast<unsigned>(features_.get("EncoderDivider"));
    }
    simulator_ = open_device("sim", options, complain);
    line_ = LineBlock(simulator_->configure(request).line, 1);
    simulator_->start();
  }

  void read_payload() {
    std::ifstream file(settings_.payload_path, std::ios::binary);
    payload_.assign(std::istreambuf_iterator<char>(file), {});
    if (payload_.empty())
      refuse(text("Cannot read any bytes from ", settings_.payload_path, "."));
  }

  void take_line() {
    LineRecord record{.encoder_position = static_cast<int64_t>(lines_)};
    bool has_line = true;
    if (simulator_) {
      const Lines line = line_.lines();
      has_line = simulator_->read(line) == Device::Status::line;
      record = line.records[0];
      if (has_line)
        samples_.insert(samples_.end(), line.row<uint16_t>(0).begin(), line.row<uint16_t>(0).end());
    }
    if (has_line) {
      // The camera has been on for an hour.
      record.device_time_ns = std::llround(1e3 * (3.6e9 + next_us_));
      record.exposure_us.fill(exposure_us_);
      if (records_.empty())
        header_.ticks = ticks_of(record);
      records_.push_back(record);
      ++lines_;
      const bool is_short = settings_.short_frames.contains(sender_.frame());
      if (records_.size() * format_.rows_per_line() >= header_.height ||
          (is_short && records_.size() == settings_.short_lines))
        end_frame();
    }
    if (!has_line || lines_ == settings_.lines) {
      has_ended_ = true;
      send_so_far();
      log_.add(text("idle after ", lines_, " lines"));
    }
  }

  // Some cameras send lines as they take them, and so stop in the middle of a frame with the belt.
  void send_so_far() {
    if (!records_.empty() && format_.packing != WireFormat::Packing::planes) {
      pack();
      // The last byte may have room for the next line's first bits.
      sender_.send_part(header_, std::span(frame_).first(frame_.size() - 1));
    }
  }

  uint64_t ticks_of(const LineRecord& record) const {
    const double time_s =
        settings_.clock_stands ? 0 : static_cast<double>(record.device_time_ns) / 1e9;
    return std::llround(time_s * settings_.tick_hz);
  }

  void pack() {
    if (simulator_) {
      frame_ = pack_frame(format_, samples_, header_.width, settings_.padding);
      return;
    }
    const size_t rows = records_.size() * format_.rows_per_line();
    const size_t bytes = std::max<size_t>(payload_.size() * rows / header_.height, 1);
    frame_.assign(payload_.data(), payload_.data() + std::min(bytes, payload_.size()));
  }

  // Each chunk fills whole words, and is followed by its ID and its length.
  void append_chunks(std::vector<uint8_t>& payload) const {
    size_t begin = 0;
    const auto end_chunk = [&](ChunkId id) {
      payload.resize((payload.size() + 3) / 4 * 4);
      const size_t length = payload.size() - begin;
      append_big_endian(payload, id, 4);
      append_big_endian(payload, length, 4);
      begin = payload.size();
    };
    end_chunk(pixel_chunk);
    const size_t rows = records_.size() * format_.rows_per_line();
    const bool by_line = settings_.chunks == CameraSettings::Chunks::line;
    const auto add = [&](const char* name, ChunkId id, size_t bytes, auto&& value_of) {
      if (features_.get(text("ChunkEnable[", name, ']')) == 0)
        return;
      for (size_t row = 0; row < (by_line && id != height_chunk ? rows : 1); ++row)
        append_big_endian(payload, value_of(records_[row / format_.rows_per_line()]), bytes);
      end_chunk(id);
    };
    add("Timestamp", time_chunk, 8, [&](const LineRecord& line) { return ticks_of(line); });
    add(by_line ? "EncoderValue" : "ShaftEncoderCounter", encoder_chunk, 4,
        [&](const LineRecord& line) { return settings_.encoder_start + line.encoder_position; });
    add("ExposureTime", exposure_chunk, 8,
        [](const LineRecord& line) { return std::bit_cast<uint64_t>(line.exposure_us[0]); });
    add("Height", height_chunk, 4, [&](const LineRecord& /*line*/) { return rows; });
  }

  const CameraSettings& settings_;
  const FeatureTable& features_;
  EventLog& log_;
  FrameSender sender_;
  FrameSender::Header header_;
  const WireFormat& format_;
  std::unique_ptr<Device> simulator_;
  LineBlock line_;
  std::vector<uint8_t> payload_;

  const Clock::time_point began_ = Clock::now();
  // When the next line begins, since then.
  double next_us_ = 0;
  double exposure_us_ = 0;
  uint64_t triggers_ = 0;
  uint64_t lines_ = 0;
  bool has_ended_ = false;
  // Of the frame that is being filled.
  std::vector<uint16_t> samples_;
  std::vector<LineRecord> records_;
  std::vector<uint8_t> frame_;
};

EmulatedCamera::EmulatedCamera(const CameraSettings& settings)
    : settings_(settings), log_(settings.log_path), features_(line_scan_features(settings)) {
  constexpr uint32_t capability_register = 0x934;
  constexpr uint32_t resend_capability = 1U << 2;
  constexpr uint32_t tick_rate_register = 0x940;
  features_.serve(settings.serial);
  arv_fake_camera_write_register(features_.memory(), tick_rate_register, settings.tick_hz);
  if (settings.claims_resend)
    arv_fake_camera_write_register(features_.memory(), capability_register, resend_capability);
}

EmulatedCamera::~EmulatedCamera() = default;

uint64_t EmulatedCamera::executions(const char* command) {
  const auto count = static_cast<uint64_t>(features_.get(command));
  return count - std::exchange(counts_[command], count);
}

void EmulatedCamera::stop(bool sends_rest) {
  if (!acquisition_)
    return;
  if (sends_rest)
    acquisition_->end_frame();
  log_.add(text("stop after ", acquisition_->lines(), " lines"));
  acquisition_.reset();
}

void EmulatedCamera::unplug() {
  stop(false);
  features_.unplug();
}

void EmulatedCamera::step() {
  // Hosts stop a camera before they start it. Read in this order, that stop cannot seem to follow.
  const bool starts = executions("AcquisitionStart") > 0;
  if (executions("AcquisitionStop") > 0)
    stop(true);
  const bool is_controlled = arv_fake_camera_get_control_channel_privilege(features_.memory()) != 0;
  if (!is_controlled) {
    stop(false);
  } else if (starts) {
    log_.add("start" + features_.changes());
    acquisition_ = std::make_unique<Acquisition>(settings_, features_, log_);
  }

  const uint64_t last = std::min(settings_.unplug_at_line.value_or(UINT64_MAX),
                                 settings_.reset_at_line.value_or(UINT64_MAX));
  if (!acquisition_ || !acquisition_->take_due_lines(executions("TriggerSoftware"), last))
    std::this_thread::sleep_for(std::chrono::microseconds(500));
  if (acquisition_ && acquisition_->lines() == settings_.unplug_at_line)
    unplug();
  if (acquisition_ && acquisition_->lines() == settings_.reset_at_line)
    arv_fake_camera_set_control_channel_privilege(features_.memory(), 0);
}

void EmulatedCamera::log_end() {
  stop(false);
  const bool is_controlled = arv_fake_camera_get_control_channel_privilege(features_.memory()) != 0;
  log_.add(text(is_controlled ? "left under control" : "left free", features_.changes()));
}

}  // namespace linescan::emulator
