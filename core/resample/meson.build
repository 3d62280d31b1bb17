core_sources += files('count_interpolator.cpp', 'line_grid.cpp', 'resampler.cpp', 'row_binner.cpp')
