core_sources += files('calibration.cpp', 'columns.cpp', 'dark_flat.cpp', 'defects.cpp',
  'level_tracker.cpp', 'nonlinearity.cpp', 'ramp_fit.cpp', 'read_combiner.cpp', 'read_mean.cpp',
  'reference.cpp', 'reference_capture.cpp', 'reference_checks.cpp')
kernel_sources += files('correct_kernels.cpp', 'word_dark_flat.cpp')
orc_sources += files('correct.orc')
