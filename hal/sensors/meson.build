hal_sources += files('auto_exposure.cpp', 'cell_layout.cpp', 'datasheets.cpp', 'plan.cpp',
  'timing.cpp')
hal_kernel_sources += files('readout.cpp')
