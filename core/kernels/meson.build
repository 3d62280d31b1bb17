kernel_sources += files('correct_kernels.cpp', 'fir_u16.cpp',
  'flat_field_u16.cpp', 'geometry_kernels.cpp', 'kernel.cpp', 'orc_kernels.cpp')
highway_sources += files('mirror.cpp', 'read_sum.cpp', 'target.cpp', 'unpack.cpp')
orc_sources += files('correct.orc', 'geometry.orc', 'kernels.orc')
