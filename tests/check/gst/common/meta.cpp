// SPDX-License-Identifier: LGPL-2.1-or-later
// The public library, and how far the glue trusts it behind stock elements.
#include "gst/common/line_input.h"
#include "gst/common/line_pool.h"
#include "tests/check/support/harness.h"
#include "tests/check/support/suite.h"

using namespace linescan;
using namespace linescan::test;

static BufferPtr buffer_of_lines_70_and_71() {
  BufferPtr buffer = allocate_buffer(8);
  GstLineScanMeta* const meta = gst_buffer_add_line_scan_meta(buffer.get(), 2);
  GstLineScanRecord record;
  gst_line_scan_record_init(&record);
  for (guint row = 0; row < 2; ++row) {
    record.line_number = 70 + row;
    gst_line_scan_meta_set_record(meta, row, &record);
  }
  return buffer;
}

GST_START_TEST(record_keeps_its_released_size) {
  fail_unless_equals_uint64(sizeof(GstLineScanRecord), 112);
  fail_unless_equals_uint64(offsetof(GstLineScanRecord, temperature), 80);
}
GST_END_TEST

GST_START_TEST(whole_copy_has_the_records_and_a_part_has_none) {
  const BufferPtr buffer = buffer_of_lines_70_and_71();
  const BufferPtr whole(gst_buffer_copy_deep(buffer.get()));
  const GstLineScanMeta* const meta = gst_buffer_get_line_scan_meta(whole.get());
  fail_unless_equals_uint64(gst_line_scan_meta_get_record(meta, 1)->line_number, 71);
  fail_unless(std::isnan(gst_line_scan_meta_get_record(meta, 1)->temperature));
  fail_if(gst_line_scan_meta_get_record(meta, 2));
  const BufferPtr part(gst_buffer_copy_region(buffer.get(), GST_BUFFER_COPY_ALL, 4, 4));
  fail_if(gst_buffer_get_line_scan_meta(part.get()));
}
GST_END_TEST

GST_START_TEST(meta_of_another_height_is_not_trusted) {
  LineInput input;
  input.read(buffer_of_lines_70_and_71().get(), {{{PixelFormat::gray16, 2}}, 1});
  fail_unless_equals_uint64(input.records()[0].line_number, 0);
}
GST_END_TEST

GST_START_TEST(description_holds_only_at_its_own_width) {
  StreamFormat stream{{PixelFormat::gray16, 8}};
  stream.description.set(field::wavelengths, {400, 0.5});
  for (const int width : {8, 4}) {
    Harness harness("videoscale ! capsfilter caps=video/x-raw,width=" + std::to_string(width));
    harness.set_stream(stream);
    harness.push(Rows{Row(8, 1000)});
    const Description description = harness.pull().at(0).format.stream.description;
    fail_unless(description == (width == 8 ? stream.description : Description()));
  }
}
GST_END_TEST

GST_START_TEST(description_can_be_typed_into_caps) {
  const CapsPtr caps(gst_caps_from_string(
      "video/x-raw,format=RGB,width=5,height=4,framerate=25/2,linescan-row-spacing=108,"
      "linescan-wavelengths=<400.0,0.5>"));
  const StreamFormat stream = parse_caps(caps.get()).stream;
  fail_unless(stream.description.get(field::row_spacing) == 108.0);
  fail_unless(stream.description.get(field::wavelengths) == Numbers({400, 0.5}));
  assert_near(stream.line_rate_hz, 50, 0);
}
GST_END_TEST

LINESCAN_SUITE(meta) {
  tcase_add_test(tests, record_keeps_its_released_size);
  tcase_add_test(tests, whole_copy_has_the_records_and_a_part_has_none);
  tcase_add_test(tests, meta_of_another_height_is_not_trusted);
  tcase_add_test(tests, description_holds_only_at_its_own_width);
  tcase_add_test(tests, description_can_be_typed_into_caps);
}
