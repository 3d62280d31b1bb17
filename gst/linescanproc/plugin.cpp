// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include "gst/linescanproc/elements.h"

static gboolean plugin_init(GstPlugin* plugin) {
  gboolean registered = GST_ELEMENT_REGISTER(linecisstitch, plugin);
  registered &= GST_ELEMENT_REGISTER(linedarkflat, plugin);
  registered &= GST_ELEMENT_REGISTER(linelevels, plugin);
  registered &= GST_ELEMENT_REGISTER(linendro, plugin);
  registered &= GST_ELEMENT_REGISTER(lineplot, plugin);
  registered &= GST_ELEMENT_REGISTER(lineresample, plugin);
  registered &= GST_ELEMENT_REGISTER(linergbalign, plugin);
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanproc,
                  "Corrections and views for line-scan streams", plugin_init, PACKAGE_VERSION,
                  "LGPL", PACKAGE, PACKAGE_ORIGIN)
