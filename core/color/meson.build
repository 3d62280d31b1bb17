core_sources += files('profile.cpp')
if lcms_dep.found()
  core_sources += files('color_converter.cpp', 'color_transform.cpp', 'film.cpp')
  kernel_sources += files('matrix_shaper.cpp')
endif
