core_sources += files('read_combiner.cpp', 'read_mean.cpp')
kernel_sources += files('ramp_fit.cpp')
