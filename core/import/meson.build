core_sources += files('frame_layout.cpp', 'import_settings.cpp', 'loss_finder.cpp', 'raw_format.cpp',
  'unpacker.cpp')
