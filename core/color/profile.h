// SPDX-License-Identifier: LGPL-2.1-or-later
// Color profiles as a stream carries them, without Little CMS. The description's `profile` is one
// of the names below, which fit grey and color alike, or else an ICC profile in Base64.
#pragma once

#include <string>
#include <string_view>

namespace linescan {

// Both have sRGB's primaries and white.
inline constexpr const char* srgb_profile = "srgb";
inline constexpr const char* linear_profile = "linear";
inline bool is_profile_name(std::string_view profile) {
  return profile == srgb_profile || profile == linear_profile;
}
// In a file's stored description, for an ICC profile that the file holds by its own means.
inline constexpr const char* embedded_profile = "embedded";

inline constexpr size_t max_icc_bytes = size_t{16} << 20;

// What keeps these bytes from being an ICC profile, as the end of a sentence; empty if nothing.
std::string icc_fault(std::string_view icc);
// The four letters of a sound profile's color space, such as "RGB " or "GRAY".
std::string_view icc_space(std::string_view icc);

// Empty unless there is a sound ICC profile for such pixels.
std::string icc_of(const std::string& profile, bool is_colour);
// The reverse, for a sound one.
std::string profile_of(std::string_view icc);

// Whether the pixels are in proportion to the light, and so still need a curve to be looked at.
bool is_linear(const std::string& profile);

}  // namespace linescan
