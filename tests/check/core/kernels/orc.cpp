// SPDX-License-Identifier: LGPL-2.1-or-later
// The ORC programs against plain loops, on the back end that ORC_TARGET names.
#include <orc/orc.h>
#include <orc/orcparse.h>

#include <algorithm>
#include <fstream>
#include <limits>

#include "core/kernels/orc_kernels.h"
#include "tests/check/support/suite.h"

using namespace linescan;

namespace {

// ORC emits separate code for each size of vector in the head and in the tail of a row. So the rows
// start `skip` samples into their memory, and have lengths that need all of those sizes.
void for_each_run(const auto& check) {
  g_random_set_seed(1);
  for (const size_t length : {1, 2, 7, 31, 64, 127, 190, 2303}) {
    for (const size_t skip : {0, 1, 3})
      check(length, skip);
  }
}

void for_each_format(const auto& check) {
  for_each_run([&](size_t width, size_t skip) {
    for (int pixels = 0; pixels <= static_cast<int>(PixelFormat::rgba_float); ++pixels) {
      const LineFormat format{static_cast<PixelFormat>(pixels), width};
      with_sample_type(format, [&](auto sample) { check(format, skip, sample); });
    }
  });
}

// Random multiples of `step`, a third of them at the ends of the range.
template <typename T>
class Values {
 public:
  Values(size_t count, size_t skip, double low, double high, double step = 1)
      : all_(skip + count), skip_(skip) {
    const double beyond = (high - low) / 4;
    for (T& value : all_) {
      const double steps = std::round(g_random_double_range(low - beyond, high + beyond) / step);
      value = static_cast<T>(std::clamp(steps * step, low, high));
    }
  }
  Values(const LineFormat& format, size_t skip)
      : Values(format.samples(), skip, 0, format.full_scale(), format.is_float() ? 0.1 : 1) {}

  T* data() { return &all_[skip_]; }
  std::byte* bytes() { return reinterpret_cast<std::byte*>(data()); }
  T& operator[](size_t index) { return all_[skip_ + index]; }

  void expect(const char* kernel, const auto& expected) {
    for (size_t i = 0; i < all_.size() - skip_; ++i) {
      if (const double value = expected(i); (*this)[i] != value)
        ck_abort_msg("%s: sample %zu of %zu is %.9g, not %.9g", kernel, i, all_.size() - skip_,
                     static_cast<double>((*this)[i]), value);
    }
  }

 private:
  std::vector<T> all_;
  size_t skip_;
};

template <typename Sample>
double as_sample(float value) {
  if (std::is_floating_point_v<Sample>)
    return value;
  return std::clamp<double>(std::floor(value + 0.5), 0, std::numeric_limits<Sample>::max());
}

// Fails if ORC would fall back to the program's C backup. Returns the assembly.
std::string compiled(OrcProgram* program, const char* name) {
  OrcTarget* const target = orc_target_get_by_name(name);
  unsigned flags = orc_target_get_default_flags(target);
  if (target != orc_target_get_default() && std::string_view(name) == "neon")
    flags = ORC_TARGET_NEON_NEON | ORC_TARGET_NEON_64BIT;
  fail_unless(ORC_COMPILE_RESULT_IS_SUCCESSFUL(orc_program_compile_full(program, target, flags)),
              "%s on %s: %s", orc_program_get_name(program), name, orc_program_get_error(program));
  return orc_program_get_asm_code(program);
}

bool has_back_end(const std::string& wanted) {
  orc_init();
  g_unsetenv("ORC_TARGET");
  g_unsetenv("ORC_BACKEND");
  const std::string best = orc_target_get_name(orc_target_get_default());
  g_setenv("ORC_TARGET", wanted.c_str(), TRUE);
  g_setenv("ORC_BACKEND", wanted.c_str(), TRUE);
  return wanted == "backup" || (wanted == orc_target_get_name(orc_target_get_default()) &&
                                (wanted == best || (best.starts_with("avx") && wanted != "neon")));
}

}  // namespace

// The rules at the top of kernels.orc. SSE gives out its registers as AVX does, and ORC can compile
// for NEON on any processor, so an x86 machine with any version of ORC checks both.
GST_START_TEST(every_program_compiles_and_keeps_floats_in_low_registers) {
  std::string source;
  std::getline(std::ifstream(ORC_PROGRAMS), source, '\0');
  OrcProgram** programs = nullptr;
  const int count = orc_parse(source.c_str(), &programs);
  fail_unless(count > 0);
  for (OrcProgram* const program : std::span(programs, count)) {
    const std::string code = compiled(program, g_getenv("ORC_TARGET"));
    fail_if(g_regex_match_simple("ps .*%[xy]mm([89]|1[0-5])", code.c_str(), {}, {}),
            "%s has floats in a high register", orc_program_get_name(program));
    if (orc_target_get_by_name("neon"))
      compiled(program, "neon");
    orc_program_free(program);
  }
  std::free(programs);
}
GST_END_TEST

GST_START_TEST(sums_and_their_means) {
  for_each_format([]<typename Sample>(const LineFormat& format, size_t skip, Sample) {
    Values<Sample> a(format, skip), b(format, 0), c(format, 2), out(format, skip);
    Values<float> before(format.samples(), skip, 0, 2 * format.full_scale());
    Values<float> sum = before;
    accumulate(format, sum.data(), {a.bytes(), b.bytes(), c.bytes()});
    sum.expect("accumulate", [&](size_t i) { return before[i] + a[i] + b[i] + c[i]; });
    for (const float scale : {0.25F, 1.0F / 7}) {
      take_sum(format, out.bytes(), sum.data(), scale);
      out.expect("take_sum", [&](size_t i) { return as_sample<Sample>(sum[i] * scale); });
    }
  });
}
GST_END_TEST

// Coarse steps give exact halves, and fine ones rounding errors.
GST_START_TEST(fades_and_gains) {
  for_each_format([]<typename Sample>(const LineFormat& format, size_t skip, Sample) {
    const double step = skip == 1 ? 0.25 : 1e-6;
    Values<Sample> in(format, skip), to(format, 0), out(format, skip);
    Values<float> share(format.samples(), skip, 0, 1, step);
    fade(format, out.bytes(), in.bytes(), to.bytes(), share.data());
    out.expect("fade", [&](size_t i) {
      return as_sample<Sample>(in[i] + (static_cast<float>(to[i]) - in[i]) * share[i]);
    });

    Values<float> gain(format.samples(), skip, 0.5, 2, step);
    Values<float> offset(format.samples(), 0, -90, 90, step);
    offset[format.samples() / 2] = skip == 0 ? -1e9 : 1e9;
    apply_gain_offset(format, out.bytes(), in.bytes(), gain.data(), offset.data());
    out.expect("apply_gain_offset", [&](size_t i) {
      const bool stays = !format.is_float() && in[i] == format.full_scale();
      return stays ? in[i] : as_sample<Sample>(in[i] * gain[i] + offset[i]);
    });
  });
}
GST_END_TEST

GST_START_TEST(levels_are_scaled_and_clipped) {
  for_each_run([](size_t length, size_t skip) {
    const LineFormat format{PixelFormat::gray16, length};
    Values<uint16_t> words(format, skip), out(format, skip);
    Values<float> floats(length, skip, -1000, 70000, 0.1);
    const std::array odd{NAN, -NAN, HUGE_VALF, -HUGE_VALF, 1e30F, -1e30F};
    for (size_t i = 0; i < length; i += 3)
      floats[i] = odd[i / 3 % odd.size()];
    for (const float gain : {0.5F, 1.37F, 400.25F, -3.3F, 6e13F}) {
      scale_levels({out.data(), length}, words.data(), 20000, gain);
      out.expect("words", [&](size_t i) { return as_sample<uint16_t>((words[i] - 2e4F) * gain); });
      scale_levels({out.data(), length}, floats.data(), 20000, gain);
      out.expect("floats", [&](size_t i) {
        return std::isnan(floats[i]) ? 0 : as_sample<uint16_t>((floats[i] - 2e4F) * gain);
      });
    }
  });
}
GST_END_TEST

GST_START_TEST(pixels_beyond_a_level_are_counted) {
  for_each_format([]<typename Sample>(const LineFormat& format, size_t skip, Sample) {
    Values<Sample> in(format, skip);
    const float some = in[0];
    if constexpr (std::is_floating_point_v<Sample>) {
      for (size_t i = 1; i < format.samples(); i += 5)
        in[i] = std::array{NAN, -NAN, HUGE_VALF, -HUGE_VALF, -0.0F}[i / 5 % 5];
    }
    for (const float level : {0.0F, some, 199.5F, static_cast<float>(format.full_scale())}) {
      for (const bool below : {false, true}) {
        size_t expected = 0;
        for (size_t x = 0; x < format.width; ++x) {
          const Sample* const pixel = &in[x * format.channels()];
          expected += std::any_of(pixel, pixel + format.colours(), [&](float value) {
            return below ? value < level : value > level;
          });
        }
        for (const size_t enough : {format.width, size_t{3}}) {
          fail_unless_equals_int(count_beyond(format, in.bytes(), level, below, enough),
                                 std::min(expected, enough));
        }
      }
    }
  });
}
GST_END_TEST

// The five samples never reach the limit, reach it, start at it, fall back below it, and turn NaN.
GST_START_TEST(ramp_sums_stop_at_the_limit) {
  const float reads[3][5]{{10, 10, 100, 10, -5}, {20, 60, 100, 120, 5}, {40, 100, 100, 90, NAN}};
  for_each_run([&](size_t length, size_t skip) {
    Values<int32_t> counts(length, skip, 0, 0);
    Values<float> sums(length, 0, 0, 0), moments = sums, first = sums, levels = sums;
    for (int32_t read = 0; read < 3; ++read) {
      for (size_t i = 0; i < length; ++i) {
        first[i] = reads[0][i % 5];
        levels[i] = reads[read][i % 5];
      }
      sum_ramp_read({{counts.data(), length}, sums.data(), moments.data()},
                    {levels.data(), first.data(), read, read + 1.0F, 100});
    }
    counts.expect("counts", [](size_t i) { return std::array{3, 2, 0, 1, 2}[i % 5]; });
    sums.expect("sums", [](size_t i) { return std::array{40, 50, 0, 0, 10}[i % 5]; });
    moments.expect("moments", [](size_t i) { return std::array{110, 100, 0, 0, 20}[i % 5]; });
  });
}
GST_END_TEST

LINESCAN_SUITE(orc) {
  const char* const named = g_getenv("ORC_TARGET");
  const std::string back_end = named ? named : "";
  if (!has_back_end(back_end)) {
    g_print("ORC has no back end \"%s\" (ORC_TARGET) for this processor.\n", back_end.c_str());
    std::exit(77);
  }
  if (back_end != "backup")
    tcase_add_test(tests, every_program_compiles_and_keeps_floats_in_low_registers);
  tcase_add_test(tests, sums_and_their_means);
  tcase_add_test(tests, fades_and_gains);
  tcase_add_test(tests, levels_are_scaled_and_clipped);
  tcase_add_test(tests, pixels_beyond_a_level_are_counted);
  tcase_add_test(tests, ramp_sums_stop_at_the_limit);
}
