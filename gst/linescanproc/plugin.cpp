// SPDX-License-Identifier: LGPL-2.1-or-later
#include "config.h"

#include <gst/gst.h>

namespace linescan {
bool register_linecisstitch(GstPlugin* plugin);
bool register_linecolor(GstPlugin* plugin);
bool register_lineconceal(GstPlugin* plugin);
bool register_linedarkflat(GstPlugin* plugin);
bool register_lineimport(GstPlugin* plugin);
bool register_linelevels(GstPlugin* plugin);
bool register_linendro(GstPlugin* plugin);
bool register_lineplot(GstPlugin* plugin);
bool register_lineresample(GstPlugin* plugin);
bool register_linergbalign(GstPlugin* plugin);
}  // namespace linescan

static gboolean plugin_init(GstPlugin* plugin) {
  using namespace linescan;
#if HAVE_LCMS
  if (!register_linecolor(plugin))
    return FALSE;
#endif
  return register_linecisstitch(plugin) && register_lineconceal(plugin) &&
         register_linedarkflat(plugin) && register_lineimport(plugin) &&
         register_linelevels(plugin) && register_linendro(plugin) && register_lineplot(plugin) &&
         register_lineresample(plugin) && register_linergbalign(plugin);
}

GST_PLUGIN_DEFINE(GST_VERSION_MAJOR, GST_VERSION_MINOR, linescanproc,
                  "Corrections and views for line-scan streams", plugin_init, PACKAGE_VERSION,
                  "LGPL", PACKAGE, PACKAGE_ORIGIN)
