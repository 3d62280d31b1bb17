// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/bench.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdio>

#include "core/error.h"
#include "core/text.h"
#include "tools/characterize/operator.h"

namespace linescan::measure {
namespace {

constexpr double longest_exposure_us = 1e6;
// Shares of the range. They give every datasheet's fit at least seven points, and the last one
// saturates the weakest colour too.
constexpr std::array series_shares{0.06, 0.12, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.87, 1.1, 2.5};
// A contact sensor's exposure cannot be shorter than its readout, so the series runs upwards from
// the test exposure, at which the light should give this share.
constexpr double wanted_share = 0.05;

class Bench {
 public:
  Bench(Settings settings, size_t lines) : settings_(std::move(settings)), lines_(lines) {
    std::string device = "sim";
    session_.origin = "linescansrc";
    for (const auto& [name, value] : settings_) {
      check_setting(name, value);
      session_.origin += text(' ', name, '=', value);
      if (name == "device")
        device = value;
    }
    session_.is_simulated = device == "sim";
    operator_ = session_.is_simulated ? make_simulator_operator() : make_human_operator();
  }

  Session run() {
    take_darks();
    scene_ = operator_->light();
    while (const auto factor = try_series())
      scene_ = operator_->adjust_light(*factor);
    if (const auto scene = operator_->flash())
      take_target(&ProfileSet::flashes, "Flashes", *scene);
    while (const auto scene = operator_->next_line_pairs())
      take_target(&ProfileSet::line_pairs, "Line pairs", *scene);
    return std::move(session_);
  }

 private:
  static void check_setting(const std::string& name, const std::string& value) {
    if (name == "sim-scene" || name == "sim-light" || name == "num-lines" ||
        name == "auto-exposure") {
      throw Error(Error::Kind::settings, text("The measurement sets ", name, " itself."),
                  "Leave it out.");
    }
    if (name == "mode" && (value == "adaptive" || value == "ramp")) {
      throw Error(Error::Kind::settings,
                  text("mode=", value, " has no fixed exposure to measure at."),
                  "Use mode=ndro or mode=standard.");
    }
  }

  // An exposure of 0 is the user's, or the datasheet's.
  Capture take(const std::string& name, double exposure_us, size_t lines) const {
    Settings all = settings_;
    all.insert(all.end(), scene_.begin(), scene_.end());
    if (exposure_us > 0)
      all.emplace_back("exposure-time", exact_text(exposure_us));
    const bool is_terminal = isatty(STDERR_FILENO);
    Capture captured = capture("linescansrc", all, lines, [&](size_t done) {
      if (is_terminal)
        std::fprintf(stderr, "%s: %zu of %zu lines\r", name.c_str(), done, lines);
    });
    std::fprintf(stderr, "%s%s: %zu lines at %.0f us\n", is_terminal ? "\033[K" : "", name.c_str(),
                 lines, captured.colours.front().exposure_us);
    return captured;
  }

  const Profile& first_dark() const { return session_.colours.front().darks.front(); }
  size_t few_lines() const { return std::max<size_t>(2, lines_ / 8); }

  // How much of the room above the dark the brightest colour fills.
  double share_in(const Capture& captured) const {
    double share = 0;
    for (size_t colour = 0; colour < captured.colours.size(); ++colour) {
      const std::vector<Profile>& darks = session_.colours[colour].darks;
      share = std::max(share, steering_level(signal_of(captured.colours[colour], darks)) /
                                  (session_.ceiling() - mean_of(darks.front().mean)));
    }
    return share;
  }

  void take_darks() {
    scene_ = operator_->cover();
    session_.add(&ProfileSet::darks, take("Dark", 0, lines_), "The dark");
    if (mean_of(first_dark().mean) > 0.5 * session_.ceiling()) {
      throw Error(Error::Kind::device, "The dark fills more than half of the range.",
                  "Cover the sensor better, cool it, or shorten exposure-time.");
    }
    const double test_us = first_dark().exposure_us;
    // A warm sensor fills itself in the longest exposure, and then needs a shorter one.
    double exposure_us = std::min(100 * test_us, longest_exposure_us);
    while (exposure_us > 1.5 * test_us) {
      Capture captured = take("Long dark", exposure_us, 2 * few_lines());
      if (share_in(captured) < 0.5)
        return session_.add(&ProfileSet::darks, std::move(captured), "The long dark");
      exposure_us /= 4;
    }
  }

  // Returns the factor by which the light must change, if it must.
  std::optional<double> try_series() {
    const double test_us = first_dark().exposure_us;
    const double share = share_in(take("Light check", 0, few_lines()));
    us_per_share_ = test_us / std::max(share, 1e-4);
    const double longest_us = series_shares.back() * us_per_share_;
    if (share > 0.9 || longest_us > std::max(longest_exposure_us, 60 * test_us))
      return wanted_share * us_per_share_ / test_us;

    for (const double step : series_shares) {
      try {
        const std::string name = text("Light at ", 100 * step, " %");
        const size_t lines = step < 2 ? lines_ : few_lines();
        session_.add(&ProfileSet::lights, take(name, step * us_per_share_, lines), name);
      } catch (const Error& error) {
        if (error.kind() != Error::Kind::settings || step != series_shares.front() || share <= step)
          throw;
        return wanted_share / share;
      }
    }
    return std::nullopt;
  }

  void take_target(Series series, const std::string& name, const Settings& scene) {
    scene_ = scene;
    session_.add(series, take(name, 0.5 * us_per_share_, std::max<size_t>(lines_, 16)), name);
  }

  Settings settings_;
  size_t lines_;
  std::unique_ptr<Operator> operator_;
  Settings scene_;
  double us_per_share_ = 0;
  Session session_;
};

}  // namespace

Session measure_device(const Settings& settings, size_t lines) {
  return Bench(settings, lines).run();
}

}  // namespace linescan::measure
