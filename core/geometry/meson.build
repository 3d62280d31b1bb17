core_sources += files(
  'delay_line.cpp',
  'die_grid.cpp',
  'die_layout.cpp',
  'interpolation.cpp',
  'line_grid.cpp',
  'resampler.cpp',
  'rgb_aligner.cpp',
  'row_mean.cpp',
  'seam_fit.cpp',
  'seam_matcher.cpp',
  'seam_view.cpp',
  'stitcher.cpp',
)
kernel_sources += files('delay_estimator.cpp', 'geometry_kernels.cpp', 'word_mix.cpp')
orc_sources += files('geometry.orc')
