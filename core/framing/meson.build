core_sources += files('assembler.cpp', 'detector.cpp', 'frame_cutter.cpp', 'framer.cpp', 'options.cpp',
  'waterfall.cpp')
kernel_sources += files('content_kernel.cpp')
orc_sources += files('framing.orc')
