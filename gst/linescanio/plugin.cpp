// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include <gst/gst.h>

namespace linescan {
bool register_linefilesink(GstPlugin* plugin);
bool register_linefilesrc(GstPlugin* plugin);
bool register_linestreamdec(GstPlugin* plugin);
bool register_linestreamenc(GstPlugin* plugin);
bool register_lscan_typefind(GstPlugin* plugin);
}  // namespace linescan

static gboolean plugin_init(GstPlugin* plugin) {
  using namespace linescan;
  return register_linefilesink(plugin) && register_linefilesrc(plugin) &&
         register_linestreamdec(plugin) && register_linestreamenc(plugin) &&
         register_lscan_typefind(plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanio,
                  "Files and byte streams of lines", plugin_init, PACKAGE_VERSION, "LGPL", PACKAGE,
                  PACKAGE_ORIGIN)
