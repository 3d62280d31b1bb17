// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(linecisstitch);
GST_ELEMENT_REGISTER_DECLARE(linedarkflat);
GST_ELEMENT_REGISTER_DECLARE(linelevels);
GST_ELEMENT_REGISTER_DECLARE(linendro);
GST_ELEMENT_REGISTER_DECLARE(lineplot);
GST_ELEMENT_REGISTER_DECLARE(lineresample);
GST_ELEMENT_REGISTER_DECLARE(linergbalign);
