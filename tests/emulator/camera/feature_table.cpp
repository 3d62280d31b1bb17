// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tests/emulator/camera/feature_table.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "tests/emulator/options.h"

namespace linescan::emulator {
namespace {

// Beyond GigE Vision's own registers, and those that would start Aravis's test pattern.
constexpr uint32_t first_address = 0x4000;
constexpr uint32_t register_bytes = 8;

}  // namespace

std::string xml(const std::string& tag, const std::string& content, const std::string& name) {
  return text('<', tag, name.empty() ? "" : text(" Name=\"", name, '"'), '>', content, "</", tag,
              ">\n");
}

void FeatureTable::add_node(const std::string& node, const std::string& name) {
  nodes_ += node;
  if (!name.empty())
    listed_ += xml("pFeature", name);
}

void FeatureTable::add(const Feature& feature) {
  const auto next_address = [&] {
    return static_cast<uint32_t>(first_address + register_bytes * registers_.size());
  };
  const std::string place = feature.name + "Register";
  std::string where = xml("Address", text(next_address()));
  if (feature.selector.empty()) {
    registers_.insert({feature.name, {next_address(), feature}});
  } else {
    where +=
        text("<pIndex Offset=\"", register_bytes, "\">", feature.selector, "Register</pIndex>");
    for (const auto& entry : registers_.at(feature.selector).feature.entries)
      registers_.insert({text(feature.name, '[', entry.first, ']'), {next_address(), feature}});
  }
  add_node(xml(feature.type == "Float" ? "FloatReg" : "IntReg",
               where + xml("Length", text(register_bytes)) + xml("AccessMode", "RW") +
                   xml("pPort", "Device") + xml("Endianess", "BigEndian"),
               place));

  std::string content = feature.details;
  for (const auto& [name, value] : feature.entries)
    content += xml("EnumEntry", xml("Value", text(value)), name);
  content += xml("pValue", place);
  if (feature.type == "Command") {
    content += xml("pCommandValue", feature.name + "Next");
    add_node(xml("IntSwissKnife", xml("pVariable", place, "COUNT") + xml("Formula", "COUNT + 1"),
                 feature.name + "Next"));
  }
  add_node(xml(feature.type, content, feature.name), feature.name);
}

void FeatureTable::preset(const std::string& assignment) {
  const std::vector<std::string_view> parts = split(assignment, '=');
  const auto found = parts.size() == 2 ? registers_.find(std::string(parts[0])) : registers_.end();
  if (found == registers_.end())
    refuse(text("\"", assignment, "\" does not set one of the camera's features."));
  Feature& feature = found->second.feature;
  std::optional<double> value = feature.entries.empty() ? parse_number(parts[1]) : std::nullopt;
  for (const auto& [name, number] : feature.entries)
    value = name == parts[1] ? number : value;
  if (!value)
    refuse(text(parts[0], " cannot be \"", parts[1], "\"."));
  feature.initial = *value;
}

void FeatureTable::serve(const std::string& serial) {
  const std::string description = text(
      "<?xml version=\"1.0\"?>\n<RegisterDescription ModelName=\"LineScan\" "
      "VendorName=\"Emulated\" SchemaMajorVersion=\"1\" SchemaMinorVersion=\"1\" "
      "SchemaSubMinorVersion=\"0\" xmlns=\"http://www.genicam.org/GenApi/Version_1_1\">\n",
      xml("Category", listed_, "Root"), nodes_, xml("Port", "", "Device"),
      "</RegisterDescription>\n");
  // Aravis takes the description only from a file.
  const int file = memfd_create("features.xml", MFD_CLOEXEC);
  if (write(file, description.data(), description.size()) == std::ssize(description)) {
    server_.reset(arv_gv_fake_camera_new_full("127.0.0.1", serial.c_str(),
                                              text("/proc/self/fd/", file).c_str()));
  }
  close(file);
  if (!server_ || !arv_gv_fake_camera_is_running(server_.get())) {
    throw Error(Error::Kind::device, "Aravis's server does not start on 127.0.0.1.",
                "Bring the loopback interface up.");
  }
  memory_.reset(g_object_ref(arv_gv_fake_camera_get_fake_camera(server_.get())));
  for (const auto& [name, place] : registers_) {
    const double initial = place.feature.initial;
    const uint64_t bytes =
        GUINT64_TO_BE(place.feature.type == "Float" ? std::bit_cast<uint64_t>(initial)
                                                    : static_cast<uint64_t>(std::llround(initial)));
    arv_fake_camera_write_memory(memory(), place.address, sizeof bytes, &bytes);
  }
}

double FeatureTable::get(const std::string& name) const {
  const auto found = registers_.find(name);
  if (found == registers_.end())
    return 0;
  uint64_t bytes = 0;
  arv_fake_camera_read_memory(memory(), found->second.address, sizeof bytes, &bytes);
  bytes = GUINT64_FROM_BE(bytes);
  return found->second.feature.type == "Float" ? std::bit_cast<double>(bytes)
                                               : static_cast<double>(bytes);
}

std::string FeatureTable::to_text(const std::string& name) const {
  const double value = get(name);
  for (const auto& [entry, number] : registers_.at(name).feature.entries) {
    if (number == value)
      return entry;
  }
  return text(value);
}

bool FeatureTable::is(const std::string& name, const std::string& entry) const {
  return registers_.contains(name) && to_text(name) == entry;
}

std::string FeatureTable::changes() const {
  std::string list;
  for (const auto& [name, place] : registers_) {
    if (place.feature.type != "Command" && get(name) != place.feature.initial)
      list += text(' ', name, '=', to_text(name));
  }
  return list;
}

}  // namespace linescan::emulator
