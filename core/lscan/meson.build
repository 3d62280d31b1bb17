core_sources += files('crc32c.cpp', 'decoder.cpp', 'encoder.cpp', 'packet.cpp', 'packet_parser.cpp')
