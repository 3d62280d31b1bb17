core_sources += files(
  'csv_encoder.cpp', 'csv_output.cpp', 'deflater.cpp', 'file.cpp', 'numbered_name.cpp',
  'picture_reader.cpp', 'picture_writer.cpp', 'png_decoder.cpp', 'png_encoder.cpp',
  'pnm_decoder.cpp', 'recording.cpp', 'stored_description.cpp', 'table_comments.cpp',
  'table_decoder.cpp', 'table_plan.cpp', 'table_row.cpp', 'table_survey.cpp', 'table_syntax.cpp',
  'text_lines.cpp', 'tiff_decoder.cpp', 'tiff_encoder.cpp', 'tiff_planes.cpp', 'tiff_strips.cpp',
  'timing_table.cpp', 'wavelength_axis.cpp')
