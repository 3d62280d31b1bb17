// SPDX-License-Identifier: LGPL-2.1-or-later
// The ELIS-1024's pins: "Resolution Selection", "Frame Mode Timing" and "DPR Mode Timing".
#include "tests/emulator/bridge/pin_model.h"

namespace linescan::emulator {
namespace {

class Elis1024 final : public PinModel {
 public:
  explicit Elis1024(const Board& board) : PinModel(board) {}

 private:
  enum Pin : unsigned { clk, data, rst, sht, rm, m0, m1 };
  static constexpr size_t no_cell = SIZE_MAX / 2;
  // How often pixels that are still integrating are brought up to date.
  static constexpr size_t live_cells = 64;

  void forget() override {
    cell_ = no_cell;
    reset_began_ = exposure_began_ = frame_began_ = long_ago;
    held_ns_ = -long_ago;
  }

  void on_edges() override {
    if (changes(data))
      require_at_least(since_rise(clk), 10, "DATA must hold for 10 ns after CLK rises");
    if (changes(m0) || changes(m1) || changes(rm))
      require(!is_scanning(), "M0, M1 and RM must not change during a read");
    follow_shutter();
    if (is_high(rst))
      cell_ = no_cell;
    else if (rises(clk))
      shift();
  }

  void follow_shutter() {
    const bool resets = is_high(rst) && is_high(sht) && !is_high(rm);
    const bool has_reset = was_high(rst) && was_high(sht) && !was_high(rm);
    if (resets && !has_reset)
      reset_began_ = now();
    if (has_reset && !resets) {
      require_at_least(now() - reset_began_, 200, "RST and SHT must be high together for 200 ns");
      exposure_began_ = now();
      begin_exposure();
    }
    if (falls(sht))
      held_ns_ = now() - exposure_began_;
  }

  void shift() {
    require_at_least(steady_for(data), 10, "DATA must be set up 10 ns before CLK rises");
    // In DPR mode the last pixel's reset takes the clock after its own.
    if (cell_ + 1 < layout().cells + (is_high(rm) ? 2 : 0)) {
      require_at_least(since_rise(clk), 1e3 / 30, "CLK must not be faster than 30 MHz");
      require_at_most(since_rise(clk), 1e6, "CLK must not be slower than 1 kHz");
      require_duty(clk, 0.05, "CLK must have a duty cycle of 50 %");
      clock_ns_ = since_rise(clk);
    }
    if (is_high(data))
      begin_read();
    else if (cell_ != no_cell)
      ++cell_;
  }

  void begin_read() {
    require(!is_scanning(), "DATA must stay low until the last pixel is out");
    const unsigned pixels = 1024 >> ((is_high(m1) ? 2 : 0) + (is_high(m0) ? 1 : 0));
    select(pixels, pixels);
    charge().is_rolling = is_high(rm);
    cell_ = 0;
    if (is_high(rm)) {
      begin_exposure();
      hold(now() - frame_began_ - clock_ns_);
      frame_began_ = now();
    } else {
      hold(held_ns_);
    }
  }

  uint16_t output(unsigned adc) override {
    require(adc == 0, "VOUT is on ADC 0 alone");
    if (is_high(rm))
      require(is_high(sht), "SHT must stay high in DPR mode");
    else if (is_high(sht) && cell_ % live_cells == 0)
      hold(now() - exposure_began_);
    return value_of(cell_);
  }

  bool is_scanning() const { return cell_ + 1 < layout().cells; }

  size_t cell_ = no_cell;
  double clock_ns_ = 0;
  double reset_began_ = 0;
  double exposure_began_ = 0;
  double frame_began_ = 0;
  double held_ns_ = 0;
};

}  // namespace

std::unique_ptr<PinSensor> make_elis_1024(const Board& board) {
  return std::make_unique<Elis1024>(board);
}

}  // namespace linescan::emulator
