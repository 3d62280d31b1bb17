// SPDX-License-Identifier: LGPL-2.1-or-later
#include "core/description.h"

#include "core/text.h"
#include "tests/check/support/suite.h"

using namespace linescan;

static const char* const stored =
    "linescan-width=7\n"
    "linescan-adc-bits=14\n"
    "linescan-pixel-pitch=9.0\n"
    "linescan-sensor=\"a%22b%0A%25\"\n"
    "linescan-wavelengths=[337.606232,0.456232369,1.66233e-05]\n";

static Description example() {
  Description description;
  description.set(field::wavelengths, {337.606232, 0.456232369, 1.66233e-5});
  description.set(field::sensor, "a\"b\n%");
  description.set(field::pixel_pitch, 9);
  description.set(field::adc_bits, 14);
  return description;
}

GST_START_TEST(text_has_the_documented_form) {
  const std::string written = example().to_text(7);
  fail_unless_equals_string(written.c_str(), stored);
  fail_unless(Description::from_text(stored, 7) == example());
}
GST_END_TEST

GST_START_TEST(text_for_another_width_is_not_trusted) {
  fail_unless(Description::from_text(stored, 8).empty());
}
GST_END_TEST

GST_START_TEST(unknown_fields_stay_and_damaged_ones_go) {
  const Description description = Description::from_text(
      "a title\nlinescan-width=1\nlinescan-future=3\nlinescan-mode=\"%4\nlinescan-taps=nan\n"
      "linescan-B d=1\nlinescan-reads=[1,,2]\n",
      1);
  fail_unless_equals_uint64(description.entries().size(), 1);
  fail_unless(description.get(Field<int>{"future"}) == 3);
}
GST_END_TEST

GST_START_TEST(a_string_cannot_hold_a_zero_byte) {
  using namespace std::string_literals;
  const std::string zeros = "linescan-width=1\nlinescan-sensor=\"a\0\"\nlinescan-mode=\"%00\"\n"s;
  fail_unless(Description::from_text(zeros, 1).empty());
}
GST_END_TEST

GST_START_TEST(an_integer_serves_as_a_number_or_a_list) {
  Description description;
  description.set_value("exposure-time", 500);
  fail_unless(description.get(field::exposure_time) == Numbers{500});
  fail_if(description.get(Field<std::string>{"exposure-time"}).has_value());
}
GST_END_TEST

GST_START_TEST(corrections_are_whole_words_listed_once) {
  Description description;
  for (const Correction each : {Correction::dark, Correction::flat, Correction::dark})
    description.add_correction(each);
  fail_unless(description.get(field::corrections) == "dark,flat");
  description.set(field::corrections, "darkened,unflat");
  fail_if(description.has_correction(Correction::dark) ||
          description.has_correction(Correction::flat));
}
GST_END_TEST

GST_START_TEST(numbers_read_and_print_plainly) {
  fail_unless(parse_numbers(" 0, +8.5,-1e3 ") == Numbers({0, 8.5, -1000}));
  for (const char* bad : {"1,", "1x", "inf", "+-1", "1 2"})
    fail_if(parse_numbers(bad).has_value(), "%s", bad);
  fail_unless(text(30e6, " Hz, ", 1.3423333, ' ', 7) == "30000000 Hz, 1.34233 7");
}
GST_END_TEST

LINESCAN_SUITE(description) {
  tcase_add_test(tests, text_has_the_documented_form);
  tcase_add_test(tests, text_for_another_width_is_not_trusted);
  tcase_add_test(tests, unknown_fields_stay_and_damaged_ones_go);
  tcase_add_test(tests, a_string_cannot_hold_a_zero_byte);
  tcase_add_test(tests, an_integer_serves_as_a_number_or_a_list);
  tcase_add_test(tests, corrections_are_whole_words_listed_once);
  tcase_add_test(tests, numbers_read_and_print_plainly);
}
