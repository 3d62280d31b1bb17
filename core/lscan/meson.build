core_sources += files('decoder.cpp', 'duration.cpp', 'encoder.cpp', 'packet.cpp', 'packet_parser.cpp')
kernel_sources += files('crc32c.cpp')
