// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/linescan/gstlinescandescription.h>
#include <gst/linescan/gstlinescanmeta.h>
