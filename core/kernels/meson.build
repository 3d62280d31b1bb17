highway_sources += files('color_exchange.cpp', 'dark_flat_kernel.cpp', 'fir.cpp', 'mirror.cpp',
  'read_sum.cpp', 'target.cpp', 'unpack.cpp')
kernel_sources += files('orc_kernels.cpp')
orc_sources += files('kernels.orc')
