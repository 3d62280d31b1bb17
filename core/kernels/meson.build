kernel_sources += files('content_kernel.cpp', 'correct_kernels.cpp', 'fir_u16.cpp',
  'flat_field_u16.cpp', 'geometry_kernels.cpp', 'kernel.cpp', 'scale_kernel.cpp')
highway_sources += files('read_sum.cpp', 'target.cpp', 'unpack.cpp')
orc_sources += files('correct.orc', 'framing.orc', 'geometry.orc', 'view.orc')
