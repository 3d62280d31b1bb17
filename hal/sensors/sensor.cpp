// SPDX-License-Identifier: LGPL-2.1-or-later
#include "hal/sensors/sensor.h"

#include <list>
#include <mutex>

#include "core/error.h"
#include "core/text.h"
#include "hal/sensors/datasheets.h"

namespace linescan {
namespace {

struct Catalogue {
  Catalogue() {
    for (Sensor& sensor : built_in_sensors())
      sensors.push_back(std::move(sensor));
  }

  std::mutex mutex;
  std::list<Sensor> sensors;
};

Catalogue& catalogue() {
  static Catalogue instance;
  return instance;
}

}  // namespace

const Sensor& find_sensor(std::string_view name) {
  const std::lock_guard lock(catalogue().mutex);
  std::string known;
  for (const Sensor& sensor : catalogue().sensors) {
    if (sensor.name == name)
      return sensor;
    known += text(known.empty() ? "" : ", ", sensor.name);
  }
  throw Error(Error::Kind::settings, text("There is no sensor \"", name, "\"."),
              text("Set sensor to one of ", known, "."));
}

std::vector<std::string> sensor_names() {
  const std::lock_guard lock(catalogue().mutex);
  std::vector<std::string> names;
  for (const Sensor& sensor : catalogue().sensors)
    names.push_back(sensor.name);
  return names;
}

void add_sensor(Sensor sensor) {
  const std::lock_guard lock(catalogue().mutex);
  catalogue().sensors.push_back(std::move(sensor));
}

}  // namespace linescan
