core_sources += files('profile.cpp')
