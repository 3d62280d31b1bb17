// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/camera/line_scan_features.h"

#include "core/text.h"
#include "hal/sensors/plan.h"
#include "tests/emulator/camera/packing.h"

namespace linescan::emulator {
namespace {

using ChunkKind = CameraSettings::Chunks;

FeatureTable::Entries numbered(const std::vector<std::string>& names) {
  FeatureTable::Entries entries;
  for (const std::string& name : names)
    entries.emplace_back(name, entries.size());
  return entries;
}

std::string limits(double least, double most) {
  return xml("Min", exact_text(least)) + xml("Max", text(std::llround(most)));
}

// A node that computes `expression` of the features A, B, C and so on.
std::string formula(const std::string& type, const std::string& name, const std::string& expression,
                    const std::vector<std::string>& features) {
  std::string content;
  char letter = 'A';
  for (const std::string& feature : features)
    content += xml("pVariable", feature, text(letter++));
  return xml(type, content + xml("Formula", expression), name);
}

// These lie in the registers that GigE Vision prescribes.
void add_identity(FeatureTable& table) {
  const auto add = [&](const char* name, uint32_t address, size_t length) {
    table.add_node(xml("StringReg",
                       xml("Address", text(address)) + xml("Length", text(length)) +
                           xml("AccessMode", "RO") + xml("pPort", "Device"),
                       name),
                   name);
  };
  add("DeviceVendorName", 0x48, 32);
  add("DeviceModelName", 0x68, 32);
  add("DeviceSerialNumber", 0xd8, 16);
}

void add_image_format(FeatureTable& table, const CameraSettings& settings,
                      const ReadoutPlan& plan) {
  const auto constant = [&](const char* type, const char* name, double value) {
    table.add_node(xml(type, xml("ImposedAccessMode", "RO") + xml("Value", text(value)), name),
                   name);
  };
  const auto pixels = static_cast<double>(plan.region.count);
  constant("Integer", "WidthMax", pixels);
  constant("Float", "SensorPixelWidth", plan.pixel_pitch_um());
  table.add({"Width", "Integer", pixels, xml("Min", "2") + xml("pMax", "Room") + xml("Inc", "2")});
  table.add({"OffsetX", "Integer", 0, xml("Min", "0") + xml("pMax", "Slack") + xml("Inc", "2")});
  table.add_node(formula("IntSwissKnife", "Room", "A - B", {"WidthMax", "OffsetX"}));
  table.add_node(formula("IntSwissKnife", "Slack", "A - B", {"WidthMax", "Width"}));
  table.add({"Height", "Integer", 64, limits(1, 16384)});
  table.add({"OffsetY", "Integer", 0, limits(0, 0)});

  FeatureTable::Feature format{"PixelFormat", "Enumeration"};
  for (const WireFormat& wire : wire_formats()) {
    if (wire.is_color() == (plan.sensor.colours > 1))
      format.entries.emplace_back(wire.name, wire.code);
  }
  format.initial = format.entries[0].second;
  table.add(format);

  // Chunks take at most 20 bytes a row, and 48 for their tags.
  const std::string size = text("(A * B * ((C >> 16) &amp; 255) + 7) / 8 + B * ",
                                settings.padding > 0 ? 3 * (settings.padding + 1) : 0);
  table.add_node(
      settings.chunks == ChunkKind::none
          ? formula("IntSwissKnife", "PayloadSize", size, {"Width", "Height", "PixelFormat"})
          : formula("IntSwissKnife", "PayloadSize", size + " + D * (20 * B + 48)",
                    {"Width", "Height", "PixelFormat", "ChunkModeActiveRegister"}),
      "PayloadSize");
}

void add_acquisition(FeatureTable& table, const CameraSettings& settings, const ReadoutPlan& plan) {
  table.add({"AcquisitionMode", "Enumeration", 0, "", numbered({"Continuous", "SingleFrame"})});
  table.add({"AcquisitionStart", "Command"});
  table.add({"AcquisitionStop", "Command"});
  const double least_us = settings.payload_path.empty() ? exposure_range(plan).min_us : 0.1;
  table.add({"ExposureTime", "Float", plan.timing.exposure_us[0], limits(least_us, 1e6)});
  table.add({"AcquisitionLineRate", "Float", 1e6 / plan.timing.period_us, limits(1, 1e7)});
  table.add_node(
      formula("SwissKnife", "ResultingLineRate", "(A * B &gt; 1000000) ? (1000000 / B) : A",
              {"AcquisitionLineRate", "ExposureTime"}),
      "ResultingLineRate");

  table.add({"TriggerSelector", "Enumeration", 0, "", numbered({"FrameStart", "LineStart"})});
  table.add({"TriggerMode", "Enumeration", 0, "", numbered({"Off", "On"}), "TriggerSelector"});
  table.add({"TriggerSource", "Enumeration", 0, "",
             numbered({"Software", "Line1", "Line2", "Encoder0"}), "TriggerSelector"});
  table.add({"TriggerSoftware", "Command"});
  table.add({"EncoderDivider", "Integer", 64, limits(1, 65535)});
  table.add({"EncoderOutputMode", "Enumeration", 0, "", numbered({"Off", "PositionUp"})});
}

// For the whole frame, the encoder has the name that Basler gives it.
void add_chunks(FeatureTable& table, bool by_line) {
  const std::string encoder = by_line ? "EncoderValue" : "ShaftEncoderCounter";
  table.add({"ChunkModeActive", "Boolean"});
  table.add({"ChunkSelector", "Enumeration", 0, "",
             numbered({"Timestamp", encoder, "ExposureTime", "Height"})});
  table.add({.name = "ChunkEnable", .type = "Boolean", .selector = "ChunkSelector"});
  if (by_line)
    table.add_node(xml("Integer", xml("Value", "0"), "ChunkScanLineSelector"));
  const auto add = [&](const char* type, const std::string& name, ChunkId id, size_t bytes) {
    std::string content = xml("Address", "0");
    if (by_line && id != height_chunk)
      content += text("<pIndex Offset=\"", bytes, "\">ChunkScanLineSelector</pIndex>");
    content += xml("Length", text(bytes)) + xml("AccessMode", "RO") + xml("pPort", name + "Port") +
               xml("Cachable", "NoCache") + xml("Endianess", "BigEndian");
    table.add_node(xml(type, content, "Chunk" + name));
    table.add_node(xml("Port", xml("ChunkID", hex(id, 8)), name + "Port"));
  };
  add("IntReg", "Timestamp", time_chunk, 8);
  add("IntReg", encoder, encoder_chunk, 4);
  add("FloatReg", "ExposureTime", exposure_chunk, 8);
  add("IntReg", "Height", height_chunk, 4);
}

}  // namespace

FeatureTable line_scan_features(const CameraSettings& settings) {
  const ReadoutPlan plan = make_plan(settings.request);
  FeatureTable table;
  add_identity(table);
  add_image_format(table, settings, plan);
  add_acquisition(table, settings, plan);
  if (settings.chunks != ChunkKind::none)
    add_chunks(table, settings.chunks == ChunkKind::line);
  for (const std::string& assignment : settings.presets)
    table.preset(assignment);
  return table;
}

}  // namespace linescan::emulator
