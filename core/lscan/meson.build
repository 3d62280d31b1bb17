core_sources += files('decoder.cpp', 'encoder.cpp', 'packet.cpp', 'packet_reader.cpp')
kernel_sources += files('crc32c.cpp')
