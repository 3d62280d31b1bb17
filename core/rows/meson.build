core_sources += files('delay_line.cpp', 'interpolation.cpp')
