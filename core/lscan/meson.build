core_sources += files('decoder.cpp', 'duration.cpp', 'encoder.cpp', 'packet.cpp', 'packet_parser.cpp')
highway_sources += files('crc32c.cpp')
