// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

GST_ELEMENT_REGISTER_DECLARE(linefilesink);
GST_ELEMENT_REGISTER_DECLARE(linefilesrc);
GST_ELEMENT_REGISTER_DECLARE(linestreamdec);
GST_ELEMENT_REGISTER_DECLARE(linestreamenc);
GST_TYPE_FIND_REGISTER_DECLARE(lscan);
