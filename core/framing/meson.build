core_sources += files('assembler.cpp', 'detector.cpp', 'frame_cutter.cpp', 'framer.cpp',
  'options.cpp', 'trigger_framer.cpp', 'waterfall.cpp')
