// SPDX-License-Identifier: LGPL-2.1-or-later
#pragma once

#include <gst/gst.h>

GST_DEVICE_PROVIDER_REGISTER_DECLARE(linescandeviceprovider);
