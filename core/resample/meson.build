core_sources += files('line_grid.cpp', 'resampler.cpp', 'row_binner.cpp')
