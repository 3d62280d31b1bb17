core_sources += files('characteristics.cpp', 'profile.cpp', 'response.cpp', 'statistics.cpp',
  'uniformity.cpp')
