core_sources += files('die_grid.cpp', 'die_layout.cpp', 'seam_fit.cpp', 'seam_matcher.cpp',
  'seam_measurement.cpp', 'stitcher.cpp')
