measure_dep = declare_dependency(
  link_with: static_library('linescan-measure', 'characteristics.cpp', 'profile.cpp', 'response.cpp',
    'statistics.cpp', 'uniformity.cpp', dependencies: core_dep),
  dependencies: core_dep)
