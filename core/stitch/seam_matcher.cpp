// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/stitch/seam_matcher.h"

#include <cmath>
#include <utility>

#include "core/stream_info.h"

namespace linescan {
namespace {

// The samples are thinned as the scan grows, until they cover its last 65,536 lines.
constexpr size_t max_seam_samples = 1024;
constexpr size_t max_seam_stride = 64;
constexpr size_t samples_between_fits = 256;
// Early on, each new level that the picture shows may still tell gain from offset.
constexpr size_t samples_between_early_fits = 32;
// A new fit takes effect in small steps, so that it draws no line across the picture.
constexpr size_t glide_steps = 8;
constexpr size_t glide_lines = 4;
// Lines in a row that go into the same set of the pattern meter.
constexpr size_t pattern_set_lines = 32;

}  // namespace

SeamMatcher::SeamMatcher(const StreamFormat& input, std::vector<Die> dies, double max_step)
    : format_(input.line),
      dies_(std::move(dies)),
      max_step_(max_step),
      saturation_(StreamInfo(input).saturation()),
      seams_((dies_.size() - 1) * format_.colours()),
      pattern_(seams_.size()),
      gains_(format_.samples(), 1),
      offsets_(format_.samples(), 0) {}

void SeamMatcher::measure(DiePixels dies, size_t seam) {
  const size_t joint = seam / format_.colours();
  const Die& left = dies_[joint];
  const Die& right = dies_[joint + 1];
  const double gap = snapped(right.position - left.last_position() - 1);
  const size_t wanted = gap > -1 ? seam_reaches.back() : static_cast<size_t>(std::ceil(1 - gap));
  const size_t pixels = std::min({left.pixels, right.pixels, wanted});
  sides_.resize(2 * pixels);
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    const size_t channels = format_.channels();
    const size_t colour = seam % format_.colours();
    const auto value = [&](size_t die, size_t pixel) -> float {
      const Sample sample = reinterpret_cast<const Sample*>(dies[die])[pixel * channels + colour];
      return sample >= saturation_ || (std::is_integral_v<Sample> && sample == 0) ? NAN : sample;
    };
    for (size_t x = 0; x < pixels; ++x) {
      sides_[x] = value(joint, left.pixels - 1 - x);
      sides_[pixels + x] = value(joint + 1, x);
    }
  });
  const SeamSides sides{std::span(sides_).first(pixels), std::span(sides_).last(pixels)};
  seams_[seam].views.emplace_back(sides, gap);
  pattern_.add(seam, sides, lines_ / stride_ / pattern_set_lines % 2 == 1);
}

void SeamMatcher::add(DiePixels dies) {
  if (lines_ % glide_lines == 0)
    glide();
  if (lines_++ % stride_ != 0)
    return;
  for (size_t seam = 0; seam < seams_.size(); ++seam)
    measure(dies, seam);
  const size_t count = seams_.front().views.size();
  const size_t between = stride_ == 1 ? samples_between_early_fits : samples_between_fits;
  if (count % (has_fit_ ? between : first_fit_lines) == 0)
    fit();
  if (count == max_seam_samples)
    make_room();
}

void SeamMatcher::make_room() {
  for (Seam& seam : seams_) {
    if (stride_ == max_seam_stride) {
      seam.views.erase(seam.views.begin(), seam.views.begin() + samples_between_fits);
      continue;
    }
    for (size_t index = 0; index < max_seam_samples / 2; ++index)
      seam.views[index] = seam.views[2 * index];
    seam.views.erase(seam.views.begin() + max_seam_samples / 2, seam.views.end());
  }
  stride_ = std::min(2 * stride_, max_seam_stride);
}

void SeamMatcher::fit() {
  const double pattern = pattern_.pattern();
  std::vector<SeamSample> samples;
  float brightest = 1;
  for (const Seam& seam : seams_) {
    for (const SeamView& view : seam.views)
      brightest = std::max(brightest, samples.emplace_back(view.best_for(pattern)).level);
  }
  const size_t count = seams_.front().views.size();
  for (size_t seam = 0; seam < seams_.size(); ++seam) {
    if (const auto step =
            fit_seam(std::span(samples).subspan(seam * count, count), brightest, max_step_))
      seams_[seam].fitted = *step;
  }
  glides_left_ = glide_steps;
  if (!std::exchange(has_fit_, true)) {
    glides_left_ = 1;
    glide();
  }
}

void SeamMatcher::glide() {
  if (glides_left_ == 0)
    return;
  for (Seam& seam : seams_) {
    seam.applied.gain += (seam.fitted.gain - seam.applied.gain) / glides_left_;
    seam.applied.offset += (seam.fitted.offset - seam.applied.offset) / glides_left_;
  }
  --glides_left_;
  for (size_t colour = 0; colour < format_.colours(); ++colour)
    fill_tables(colour);
}

// Chains the steps into each die's response to what the first die reads, and brings every die to
// the mean response, which keeps the picture's brightness.
void SeamMatcher::fill_tables(size_t colour) {
  const auto next_response = [&](const SeamStep& response, size_t die) -> SeamStep {
    if (die == 0)
      return {1, 0};
    const SeamStep& step = seams_[(die - 1) * format_.colours() + colour].applied;
    const double ratio = (2 + step.gain) / (2 - step.gain);
    return {ratio * response.gain, ratio * response.offset + 2 * step.offset / (2 - step.gain)};
  };
  SeamStep response;
  SeamStep mean;
  for (size_t die = 0; die < dies_.size(); ++die) {
    response = next_response(response, die);
    mean.gain += response.gain / dies_.size();
    mean.offset += response.offset / dies_.size();
  }
  const size_t channels = format_.channels();
  for (size_t die = 0; die < dies_.size(); ++die) {
    response = next_response(response, die);
    // The limits keep the kernel's products within its integers.
    const double gain = std::clamp(mean.gain / response.gain, 1.0 / 16, 16.0);
    const double offset = std::clamp(mean.offset - gain * response.offset, -1e9, 1e9);
    const size_t first = dies_[die].first_column;
    for (size_t x = first; x < first + dies_[die].pixels; ++x) {
      gains_[x * channels + colour] = static_cast<float>(gain);
      offsets_[x * channels + colour] = static_cast<float>(offset);
    }
  }
}

}  // namespace linescan
