// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/stitch/seam_fit.h"

#include <algorithm>
#include <cmath>
#include <vector>

namespace linescan {
namespace {

// The residuals, in standard errors, at which a sample's weight reaches 0 in RANSAC and in IRLS.
constexpr double ransac_cutoff = 2.5;
constexpr double irls_cutoff = 4;
constexpr size_t ransac_seeds = 16;
constexpr int irls_rounds = 6;
constexpr double least_inlier_share = 0.3;
// Standard deviations of the priors, which decide where the levels vary too little to tell gain
// from offset. The offset's is a share of the brightest level.
constexpr double gain_prior = 0.1;
constexpr double offset_prior = 0.015;
// Neighbouring lines show the same detail, so this many count as one independent sample.
constexpr double correlated_lines = 8;

// Tukey's biweight: 1 for a perfect fit, falling to 0.
double biweight(const SeamSample& sample, const SeamStep& step, double cutoff) {
  if (sample.error == 0)
    return 0;
  const double residual = (sample.step - step.at(sample.level)) / (cutoff * sample.error);
  const double rest = std::max(0.0, 1 - residual * residual);
  return rest * rest;
}

// RANSAC's score. Each line adds at most 1, however small its error, so that a sharp edge in the
// scene on a few lines cannot outscore a step on most of them.
double consensus(std::span<const SeamSample> samples, const SeamStep& step) {
  double score = 0;
  for (const SeamSample& sample : samples)
    score += biweight(sample, step, ransac_cutoff);
  return score;
}

// In place of random draws: the sample with the smallest error from each stretch of the scan.
std::vector<SeamSample> seed_samples(std::span<const SeamSample> samples) {
  std::vector<SeamSample> seeds(ransac_seeds);
  for (size_t index = 0; index < samples.size(); ++index) {
    const SeamSample& sample = samples[index];
    SeamSample& best = seeds[index * ransac_seeds / samples.size()];
    if (sample.error > 0 && (best.error == 0 || sample.error < best.error))
      best = sample;
  }
  std::erase_if(seeds, [](const SeamSample& sample) { return sample.level == 0; });
  return seeds;
}

// One round of IRLS: the normal equations, with the priors on their diagonal.
SeamStep reweighted_fit(std::span<const SeamSample> samples, const SeamStep& step,
                        double brightest) {
  double ones = 1 / std::pow(offset_prior * brightest, 2);
  double squares = 1 / std::pow(gain_prior, 2);
  double levels = 0;
  double steps = 0;
  double products = 0;
  for (const SeamSample& sample : samples) {
    const double share = biweight(sample, step, irls_cutoff);
    if (share == 0)
      continue;
    const double weight = share / correlated_lines / sample.error / sample.error;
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
  double best_score = consensus(samples, best);
  const auto consider = [&](const SeamStep& step) {
    // Large offsets are penalised: they can fit both a scene edge on bright lines and the absence
    // of any step on dark ones.
    const double penalty = 1 + std::pow(step.offset / (10 * offset_prior * brightest), 2);
    const double score = is_plausible(step) ? consensus(samples, step) / penalty : 0;
    if (score > best_score) {
      best = step;
      best_score = score;
    }
  };
  // Each seed gives two hypotheses: a pure gain, and the line to a seed of a distant level.
  std::vector<SeamSample> seeds = seed_samples(samples);
  std::sort(seeds.begin(), seeds.end(),
            [](const SeamSample& a, const SeamSample& b) { return a.level < b.level; });
  for (size_t index = 0; index < seeds.size(); ++index) {
    const SeamSample& one = seeds[index];
    const SeamSample& other =
        seeds[index < seeds.size() / 2 ? seeds.size() - 1 - index / 2 : index / 4];
    consider({one.step / one.level, 0});
    if (other.level == one.level) {
      consider({0, one.step});
    } else {
      const double gain = (other.step - one.step) / (other.level - one.level);
      consider({gain, one.step - gain * one.level});
    }
  }
  for (int round = 0; round < irls_rounds; ++round)
    best = reweighted_fit(samples, best, brightest);

  double usable = 0;
  double inliers = 0;
  for (const SeamSample& sample : samples) {
    usable += sample.error > 0;
    inliers += biweight(sample, best, irls_cutoff);
  }
  return is_plausible(best) && inliers > least_inlier_share * usable ? std::optional(best)
                                                                     : std::nullopt;
}

}  // namespace linescan
