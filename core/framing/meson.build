core_sources += files('assembler.cpp', 'detector.cpp', 'frame_cutter.cpp', 'framer.cpp',
  'options.cpp', 'waterfall.cpp')
