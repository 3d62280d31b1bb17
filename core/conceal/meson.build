core_sources += files('concealer.cpp')
kernel_sources += files('borrowed_detail.cpp')
