// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/stitch/seam_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace linescan {
namespace {

// A sample further from a step than so many of its errors shows something else.
constexpr double outlier_errors = 4;
constexpr double voting_errors = 2.5;
constexpr size_t seam_trials = 16;
constexpr int seam_refinements = 6;
constexpr double least_seam_support = 0.3;
// Where the levels do not tell gain from offset, these decide: the usual gain step, and the usual
// offset step as a share of the brightest level.
constexpr double usual_gain_step = 0.1;
constexpr double usual_offset_step = 0.015;
// Neighbouring lines show the same detail, so it takes about so many to tell something new.
constexpr double lines_alike = 8;

// Tukey's biweight: 1 for a perfect fit, falling to 0.
double agreement(const SeamSample& sample, const SeamStep& step, double errors) {
  if (sample.error == 0)
    return 0;
  const double miss = (sample.step - step.at(sample.level)) / (errors * sample.error);
  const double rest = std::max(0.0, 1 - miss * miss);
  return rest * rest;
}

// Lines vote alike, so that a short edge loses however clean it is.
double votes_for(std::span<const SeamSample> samples, const SeamStep& step) {
  double votes = 0;
  for (const SeamSample& sample : samples)
    votes += agreement(sample, step, voting_errors);
  return votes;
}

// The surest sample from each stretch of the scan.
std::vector<SeamSample> surest_samples(std::span<const SeamSample> samples) {
  std::vector<SeamSample> surest(seam_trials);
  for (size_t index = 0; index < samples.size(); ++index) {
    const SeamSample& sample = samples[index];
    SeamSample& best = surest[index * seam_trials / samples.size()];
    if (sample.error > 0 && (best.error == 0 || sample.error < best.error))
      best = sample;
  }
  std::erase_if(surest, [](const SeamSample& sample) { return sample.level == 0; });
  return surest;
}

// One round of weighted least squares.
SeamStep refined(std::span<const SeamSample> samples, const SeamStep& step, double brightest) {
  double ones = 1 / std::pow(usual_offset_step * brightest, 2);
  double squares = 1 / std::pow(usual_gain_step, 2);
  double levels = 0;
  double steps = 0;
  double products = 0;
  for (const SeamSample& sample : samples) {
    const double share = agreement(sample, step, outlier_errors);
    if (share == 0)
      continue;
    const double weight = share / lines_alike / sample.error / sample.error;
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
    // A large offset could join an edge on bright lines and no step on dark ones into one fit.
    const double oddness = 1 + std::pow(step.offset / (10 * usual_offset_step * brightest), 2);
    const double votes = is_plausible(step) ? votes_for(samples, step) / oddness : 0;
    if (votes > most_votes) {
      best = step;
      most_votes = votes;
    }
  };
  std::vector<SeamSample> trials = surest_samples(samples);
  std::sort(trials.begin(), trials.end(),
            [](const SeamSample& a, const SeamSample& b) { return a.level < b.level; });
  for (size_t index = 0; index < trials.size(); ++index) {
    const SeamSample& one = trials[index];
    const SeamSample& other =
        trials[index < trials.size() / 2 ? trials.size() - 1 - index / 2 : index / 4];
    consider({one.step / one.level, 0});
    if (other.level == one.level) {
      consider({0, one.step});
    } else {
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
    support += agreement(sample, best, outlier_errors);
  }
  return is_plausible(best) && support > least_seam_support * usable ? std::optional(best)
                                                                     : std::nullopt;
}

}  // namespace linescan
