core_sources += files('loss_finder.cpp', 'raw_format.cpp', 'unpacker.cpp')
