core_sources += files('calibration.cpp', 'dark_flat.cpp', 'defects.cpp', 'level_tracker.cpp',
  'reference.cpp', 'flat_field.cpp', 'reference_checks.cpp', 'reference_content.cpp',
  'reference_watch.cpp')
