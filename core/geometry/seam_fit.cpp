// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/geometry/seam_fit.h"

#include <algorithm>
#include <cmath>

namespace linescan {
namespace {

// A sample further from a step than so many of its errors shows something else.
constexpr double outlier_errors = 4;
constexpr size_t seam_trials = 16;
constexpr int seam_refinements = 6;
constexpr double least_seam_support = 0.3;
// Where the levels do not tell gain from offset, these decide: the usual gain step, and the usual
// offset step as a share of the brightest level.
constexpr double usual_gain_step = 0.1;
constexpr double usual_offset_step = 0.01;

// Tukey's biweight: 1 for a perfect fit, falling to 0.
double agreement(const SeamSample& sample, const SeamStep& step) {
  if (sample.error == 0)
    return 0;
  const double miss = (sample.step - step.at(sample.level)) / (outlier_errors * sample.error);
  const double rest = std::max(0.0, 1 - miss * miss);
  return rest * rest;
}

// Lines vote alike, unless detail makes them vague. So a short, clean edge wins no vote.
double votes_for(std::span<const SeamSample> samples, const SeamStep& step) {
  double votes = 0;
  for (const SeamSample& sample : samples) {
    if (const double share = agreement(sample, step); share > 0)
      votes += share / (1 + sample.error / (0.02 * std::abs(sample.level) + 1));
  }
  return votes;
}

// One round of weighted least squares.
SeamStep refined(std::span<const SeamSample> samples, const SeamStep& step, double brightest) {
  double ones = 1 / std::pow(usual_offset_step * brightest, 2);
  double squares = 1 / std::pow(usual_gain_step, 2);
  double levels = 0;
  double steps = 0;
  double products = 0;
  for (const SeamSample& sample : samples) {
    const double share = agreement(sample, step);
    if (share == 0)
      continue;
    const double weight = share / sample.error / sample.error;
    ones += weight;
    levels += weight * sample.level;
    squares += weight * sample.level * sample.level;
    steps += weight * sample.step;
    products += weight * sample.level * sample.step;
  }
  const double gain = (ones * products - levels * steps) / (ones * squares - levels * levels);
  return {gain, (steps - gain * levels) / ones};
}

}  // namespace

std::optional<SeamStep> fit_seam(std::span<const SeamSample> samples, double brightest,
                                 double max_step) {
  const auto is_plausible = [&](const SeamStep& step) {
    return std::abs(step.gain) <= max_step && std::abs(step.offset) <= max_step * brightest / 2;
  };
  SeamStep best;
  double most_votes = votes_for(samples, best);
  const auto consider = [&](const SeamStep& step) {
    const double votes = is_plausible(step) ? votes_for(samples, step) : 0;
    if (votes > most_votes) {
      best = step;
      most_votes = votes;
    }
  };
  const size_t stride = std::max<size_t>(1, samples.size() / seam_trials);
  for (size_t index = 0; index < samples.size(); index += stride) {
    const SeamSample& one = samples[index];
    const SeamSample& other = samples[(index + samples.size() * 3 / 8) % samples.size()];
    if (one.error == 0 || one.level == 0)
      continue;
    consider({one.step / one.level, 0});
    consider({0, one.step});
    if (other.error != 0 && other.level != one.level) {
      const double gain = (other.step - one.step) / (other.level - one.level);
      consider({gain, one.step - gain * one.level});
    }
  }
  for (int round = 0; round < seam_refinements; ++round)
    best = refined(samples, best, brightest);

  double usable = 0;
  double support = 0;
  for (const SeamSample& sample : samples) {
    usable += sample.error > 0;
    support += agreement(sample, best);
  }
  return is_plausible(best) && support > least_seam_support * usable ? std::optional(best)
                                                                     : std::nullopt;
}

}  // namespace linescan
