core_sources += files('axis.cpp', 'canvas.cpp', 'level_range.cpp', 'plot.cpp', 'profile.cpp',
  'tone_map.cpp')
