core_sources += files('deflater.cpp', 'file.cpp', 'numbered_name.cpp', 'picture_reader.cpp',
  'picture_writer.cpp', 'pnm_decoder.cpp', 'recording.cpp', 'stored_description.cpp')
core_sources += files('png/png_decoder.cpp', 'png/png_encoder.cpp')
core_sources += files('table/csv_encoder.cpp', 'table/csv_output.cpp', 'table/table_comments.cpp',
  'table/table_decoder.cpp', 'table/table_plan.cpp', 'table/table_row.cpp',
  'table/table_survey.cpp', 'table/table_syntax.cpp', 'table/text_lines.cpp',
  'table/timing_table.cpp', 'table/wavelength_axis.cpp')
core_sources += files('tiff/tiff_decoder.cpp', 'tiff/tiff_encoder.cpp', 'tiff/tiff_planes.cpp',
  'tiff/tiff_strips.cpp')
