// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include "gst/linescanproc/elements.h"

static gboolean plugin_init([[maybe_unused]] GstPlugin* plugin) {
  gboolean registered = TRUE;
#ifdef HAVE_linecisstitch
  registered &= GST_ELEMENT_REGISTER(linecisstitch, plugin);
#endif
#ifdef HAVE_linedarkflat
  registered &= GST_ELEMENT_REGISTER(linedarkflat, plugin);
#endif
#ifdef HAVE_linelevels
  registered &= GST_ELEMENT_REGISTER(linelevels, plugin);
#endif
#ifdef HAVE_linendro
  registered &= GST_ELEMENT_REGISTER(linendro, plugin);
#endif
#ifdef HAVE_lineplot
  registered &= GST_ELEMENT_REGISTER(lineplot, plugin);
#endif
#ifdef HAVE_lineresample
  registered &= GST_ELEMENT_REGISTER(lineresample, plugin);
#endif
#ifdef HAVE_linergbalign
  registered &= GST_ELEMENT_REGISTER(linergbalign, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanproc,
                  "Corrections and views for line-scan streams", plugin_init, PACKAGE_VERSION,
                  "LGPL", PACKAGE, PACKAGE_ORIGIN)
