core_sources += files('ramp_fit.cpp', 'read_combiner.cpp', 'read_mean.cpp')
