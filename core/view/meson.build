core_sources += files('axis.cpp', 'canvas.cpp', 'level_range.cpp', 'levels.cpp', 'plot.cpp', 'plotter.cpp',
  'profile.cpp',
  'tone_map.cpp')
