// SPDX-License-Identifier: LGPL-2.1-or-later
#include "tools/characterize/operator.h"

#include <cmath>
#include <cstdio>

#include "core/error.h"
#include "core/text.h"

namespace linescan::measure {
namespace {

class SimulatorOperator : public Operator {
 public:
  Settings cover() override { return scene("dark"); }
  Settings light() override { return scene("white"); }
  Settings adjust_light(double factor) override {
    if (++adjustments_ > 8) {
      throw Error(Error::Kind::settings, "No light suits the exposures that this set-up allows.",
                  "Leave line-rate unset, and keep exposure-time under 0.1 s.");
    }
    light_ *= factor;
    return light();
  }
  std::optional<Settings> flash() override { return scene("flashes"); }
  // The Nyquist frequency, and a half and a quarter of it.
  std::optional<Settings> next_line_pairs() override {
    period_ *= 2;
    if (period_ > 8)
      return std::nullopt;
    Settings settings = scene("line-pairs");
    settings.emplace_back("sim-line-pair-period", text(period_));
    return settings;
  }

 private:
  Settings scene(const char* name) const {
    return {{"sim-scene", name}, {"sim-light", exact_text(light_)}, {"sim-shading", "0"}};
  }

  double light_ = 0.06;
  int adjustments_ = 0;
  int period_ = 1;
};

class HumanOperator : public Operator {
 public:
  Settings cover() override {
    require("Cover the sensor, so that no light reaches it.");
    return {{"sts-lamp", "false"}};
  }
  Settings light() override {
    require("Light the sensor evenly with a dim, steady lamp, through a diffuser.");
    return {};
  }
  Settings adjust_light(double factor) override {
    const double times = std::ceil(factor < 1 ? 1 / factor : factor);
    require(text("Make the light about ", times, " times ", factor < 1 ? "dimmer." : "brighter."));
    return {};
  }
  std::optional<Settings> flash() override {
    return offer("For lag, set the same lamp flashing, on and off for about four lines each.");
  }
  std::optional<Settings> next_line_pairs() override {
    return offer("For contrast, focus a line-pair target on the sensor under the steady lamp.");
  }

 private:
  // The first character of the answer, or EOF.
  static int ask(const std::string& request, const char* keys) {
    std::fprintf(stderr, "%s\n%s ", request.c_str(), keys);
    const int first = std::getchar();
    for (int next = first; next != '\n' && next != EOF;)
      next = std::getchar();
    return first;
  }
  static void require(const std::string& request) {
    if (ask(request, "Press Enter when ready.") == EOF) {
      throw Error(Error::Kind::settings, "Standard input ended while an answer was needed.",
                  "Run this in a terminal, or measure recordings with --dark and --light.");
    }
  }
  static std::optional<Settings> offer(const std::string& request) {
    const int answer = ask(request, "Press Enter when ready, or type s to skip.");
    return answer == EOF || answer == 's' || answer == 'S' ? std::nullopt
                                                           : std::optional(Settings{});
  }
};

}  // namespace

std::unique_ptr<Operator> make_simulator_operator() {
  return std::make_unique<SimulatorOperator>();
}

std::unique_ptr<Operator> make_human_operator() {
  return std::make_unique<HumanOperator>();
}

}  // namespace linescan::measure
