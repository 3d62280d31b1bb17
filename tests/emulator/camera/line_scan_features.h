// SPDX-License-Identifier: LGPL-2.1-or-later
// The emulated camera's feature description, under the names of GenICam's SFNC.
#pragma once

#include "tests/emulator/camera/camera_settings.h"
#include "tests/emulator/camera/feature_table.h"

namespace linescan::emulator {

FeatureTable line_scan_features(const CameraSettings& settings);

}  // namespace linescan::emulator
