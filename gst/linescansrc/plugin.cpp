// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include "gst/linescansrc/device_provider.h"
#include "gst/linescansrc/linescansrc.h"

static gboolean plugin_init(GstPlugin* plugin) {
  return GST_ELEMENT_REGISTER(linescansrc, plugin) &&
         GST_DEVICE_PROVIDER_REGISTER(linescandeviceprovider, plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescansrc,
                  "Linear image sensors, real and simulated", plugin_init, PACKAGE_VERSION, "LGPL",
                  PACKAGE, PACKAGE_ORIGIN)
