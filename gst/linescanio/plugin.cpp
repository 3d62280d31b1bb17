// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include "gst/linescanio/elements.h"

static gboolean plugin_init(GstPlugin* plugin) {
  gboolean registered = GST_ELEMENT_REGISTER(linefilesink, plugin);
#ifdef HAVE_linefilesrc
  registered &= GST_ELEMENT_REGISTER(linefilesrc, plugin);
#endif
#ifdef HAVE_linestreamdec
  registered &= GST_ELEMENT_REGISTER(linestreamdec, plugin);
#endif
#ifdef HAVE_linestreamenc
  registered &= GST_ELEMENT_REGISTER(linestreamenc, plugin);
#endif
#ifdef HAVE_typefind
  registered &= GST_TYPE_FIND_REGISTER(lscan, plugin);
#endif
  return registered;
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanio,
                  "Files and byte streams of lines", plugin_init, PACKAGE_VERSION, "LGPL", PACKAGE,
                  PACKAGE_ORIGIN)
