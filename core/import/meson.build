core_sources += files('raw_format.cpp', 'unpacker.cpp')
