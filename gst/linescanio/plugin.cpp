// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include "gst/linescanio/elements.h"

static gboolean plugin_init(GstPlugin* plugin) {
  gboolean registered = GST_ELEMENT_REGISTER(linefilesink, plugin);
  registered &= GST_ELEMENT_REGISTER(linefilesrc, plugin);
  registered &= GST_ELEMENT_REGISTER(linestreamdec, plugin);
  registered &= GST_ELEMENT_REGISTER(linestreamenc, plugin);
  registered &= GST_TYPE_FIND_REGISTER(lscan, plugin);
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanio,
                  "Files and byte streams of lines", plugin_init, PACKAGE_VERSION, "LGPL", PACKAGE,
                  PACKAGE_ORIGIN)
