hal_sources += files('belt.cpp', 'objects.cpp', 'scene.cpp', 'schedule.cpp', 'simulator.cpp')
hal_kernel_sources += files('chart.cpp', 'chip.cpp', 'optics.cpp', 'picture_scene.cpp',
  'random.cpp', 'rig.cpp', 'shape.cpp', 'target.cpp')
