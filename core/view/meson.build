core_sources += files('display_clock.cpp')
