// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/geometry/seam_matcher.h"

#include <cmath>
#include <utility>

namespace linescan {
namespace {

// The samples are thinned as the scan grows, until they cover its last 65,536 lines.
constexpr size_t max_seam_samples = 1024;
constexpr size_t max_seam_stride = 64;
constexpr size_t samples_between_fits = 256;
// A new fit takes effect in small steps, so that it draws no line across the picture.
constexpr size_t glide_steps = 8;
constexpr size_t glide_lines = 32;
// Pixels on each side that a step is measured over. Detail calls for few, noise for many.
constexpr std::array<size_t, 4> seam_reaches{3, 8, 24, 64};
// What no measurement beats, as a share of the level.
constexpr double least_seam_error = 0.002;

// A straight line through the pixels on one side of a joint, taken from the joint outwards.
class SeamSide {
 public:
  void add(double value) {
    if (count_ >= 2)
      bends_ += std::pow(value - 2 * last_ + before_last_, 2);
    before_last_ = std::exchange(last_, value);
    sum_ += value;
    moment_ += value * count_;
    squares_ += value * value;
    ++count_;
  }

  double slope() const { return (moment_ - sum_ * middle()) / spread(); }
  double at(double distance) const { return sum_ / count_ + slope() * (distance - middle()); }

  // The variance of at(). Noise averages out; what else departs from the line does not.
  double variance(double distance) const {
    const double misfit =
        (squares_ - sum_ * sum_ / count_ - slope() * slope() * spread()) / (count_ - 2);
    const double noise = bends_ / 6 / (count_ - 2) + std::pow(least_seam_error * sum_ / count_, 2);
    return noise * (1 / count_ + std::pow(distance - middle(), 2) / spread()) +
           2 * std::max(0.0, misfit - 1.5 * noise);
  }

 private:
  double middle() const { return (count_ - 1) / 2; }
  double spread() const { return count_ * (count_ * count_ - 1) / 12; }

  double count_ = 0;
  double sum_ = 0;
  double moment_ = 0;
  double squares_ = 0;
  double bends_ = 0;
  double last_ = 0;
  double before_last_ = 0;
};

// Half a count stands for the rounding of the pixels.
SeamSample seam_sample(double left, double right, double variance) {
  const double level = (left + right) / 2;
  const double error = std::sqrt(variance + std::pow(least_seam_error * level, 2)) + 0.5;
  if (!(std::abs(level) + error < 1e15))
    return {};
  return {static_cast<float>(level), static_cast<float>(right - left), static_cast<float>(error)};
}

// `left` and `right` give the pixels from the joint outwards, or NaN for one that is clipped.
template <typename Left, typename Right>
SeamSample measure_across_gap(Left left, Right right, size_t pixels, double gap) {
  const double joint = -(gap + 1) / 2;
  SeamSide left_side;
  SeamSide right_side;
  SeamSample best;
  size_t taken = 0;
  for (const size_t reach : seam_reaches) {
    if (reach > pixels)
      break;
    for (; taken < reach; ++taken) {
      left_side.add(left(taken));
      right_side.add(right(taken));
    }
    const double kink = (left_side.slope() + right_side.slope()) * (reach / 4.0 - joint);
    const SeamSample sample =
        seam_sample(left_side.at(joint), right_side.at(joint),
                    left_side.variance(joint) + right_side.variance(joint) + kink * kink / 4);
    if (sample.error > 0 && (best.error == 0 || sample.error < best.error))
      best = sample;
  }
  return best;
}

// Both dies see the same ground. `span` runs from the right die's first pixel to the left's last.
template <typename Left, typename Right>
SeamSample measure_in_overlap(Left left, Right right, double span) {
  const auto whole = static_cast<size_t>(span);
  const double fraction = span - static_cast<double>(whole);
  const size_t count = std::min(whole + 1, seam_reaches.back());
  double left_sum = 0;
  double right_sum = 0;
  for (size_t x = 0; x < count; ++x) {
    left_sum += (1 - fraction) * left(whole - x) + fraction * left(whole - x + 1);
    right_sum += right(x);
  }
  // A slight misregistration shows as a share of the change across the overlap.
  const double change = (right(count) - right(0)) / static_cast<double>(count);
  return seam_sample(left_sum / count, right_sum / count,
                     change * change / 16 + std::pow(0.01 * right_sum / count, 2) / count);
}

}  // namespace

SeamMatcher::SeamMatcher(const StreamFormat& input, std::vector<Die> dies, double max_step)
    : format_(input.line),
      dies_(std::move(dies)),
      max_step_(max_step),
      saturation_(input.description.get(field::saturation)
                      .value_or(format_.is_float() ? INFINITY : format_.full_scale())),
      seams_((dies_.size() - 1) * format_.colours()),
      gains_(format_.samples(), 1),
      offsets_(format_.samples(), 0) {}

template <typename Sample>
SeamSample SeamMatcher::measure(DiePixels dies, size_t joint, size_t colour) const {
  const size_t channels = format_.channels();
  const auto value = [&](size_t die, size_t pixel) -> double {
    const Sample sample = reinterpret_cast<const Sample*>(dies[die])[pixel * channels + colour];
    return sample >= saturation_ || (std::is_integral_v<Sample> && sample == 0) ? NAN : sample;
  };
  const auto left = [&](size_t x) { return value(joint, dies_[joint].pixels - 1 - x); };
  const auto right = [&](size_t x) { return value(joint + 1, x); };
  const size_t pixels = std::min(dies_[joint].pixels, dies_[joint + 1].pixels);
  const double span = snapped(dies_[joint].last_position() - dies_[joint + 1].position);
  return span >= 0 && span + 2 <= static_cast<double>(pixels)
             ? measure_in_overlap(left, right, span)
             : measure_across_gap(left, right, pixels, -span - 1);
}

void SeamMatcher::add(DiePixels dies) {
  if (lines_ % glide_lines == 0)
    glide();
  if (lines_++ % stride_ != 0)
    return;
  with_sample_type(format_, [&]<typename Sample>(Sample) {
    const size_t colours = format_.colours();
    for (size_t seam = 0; seam < seams_.size(); ++seam)
      seams_[seam].samples.push_back(measure<Sample>(dies, seam / colours, seam % colours));
  });
  const size_t count = seams_.front().samples.size();
  if (count % (has_fit_ ? samples_between_fits : first_fit_lines) == 0)
    fit();
  if (count == max_seam_samples)
    make_room();
}

void SeamMatcher::make_room() {
  for (Seam& seam : seams_) {
    if (stride_ == max_seam_stride) {
      seam.samples.erase(seam.samples.begin(), seam.samples.begin() + samples_between_fits);
      continue;
    }
    for (size_t index = 0; index < max_seam_samples / 2; ++index)
      seam.samples[index] = seam.samples[2 * index];
    seam.samples.resize(max_seam_samples / 2);
  }
  stride_ = std::min(2 * stride_, max_seam_stride);
}

void SeamMatcher::fit() {
  float brightest = 1;
  for (const Seam& seam : seams_) {
    for (const SeamSample& sample : seam.samples)
      brightest = std::max(brightest, sample.level);
  }
  for (Seam& seam : seams_)
    seam.fitted = fit_seam(seam.samples, brightest, max_step_).value_or(seam.fitted);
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
