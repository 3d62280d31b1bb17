core_sources += files('axis.cpp', 'canvas.cpp', 'display_clock.cpp', 'level_range.cpp', 'plot.cpp',
  'profile.cpp', 'tone_map.cpp')
kernel_sources += files('scale_kernel.cpp')
orc_sources += files('view.orc')
