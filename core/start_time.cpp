// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/start_time.h"

#include <glib.h>

#include <memory>

namespace linescan {
namespace {

using DateTimePtr = std::unique_ptr<GDateTime, decltype(&g_date_time_unref)>;

CivilTime to_civil(GDateTime* time) {
  return {g_date_time_get_year(time),         g_date_time_get_month(time),
          g_date_time_get_day_of_month(time), g_date_time_get_hour(time),
          g_date_time_get_minute(time),       g_date_time_get_second(time)};
}

}  // namespace

void set_start_time_to_now(Description& description) {
  const DateTimePtr now(g_date_time_new_now_local(), g_date_time_unref);
  const std::unique_ptr<gchar, decltype(&g_free)> stated(
      g_date_time_format(now.get(), "%Y-%m-%dT%H:%M:%S%:z"), g_free);
  description.set(field::start_time, stated.get());
}

std::optional<StartTime> start_time_of(const Description& description) {
  const std::string stated = description.get(field::start_time).value_or("");
  const DateTimePtr local(g_date_time_new_from_iso8601(stated.c_str(), nullptr), g_date_time_unref);
  const DateTimePtr utc(local ? g_date_time_to_utc(local.get()) : nullptr, g_date_time_unref);
  if (!utc)
    return std::nullopt;
  return StartTime{to_civil(local.get()), to_civil(utc.get())};
}

}  // namespace linescan
