core_sources += files('rgb_aligner.cpp')
kernel_sources += files('delay_estimator.cpp')
