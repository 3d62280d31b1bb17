if aravis_dep.found()
  hal_sources += files('camera.cpp', 'chunks.cpp', 'connect.cpp', 'frame_recorder.cpp',
    'genicam_device.cpp', 'receiver.cpp', 'setup.cpp')
  hal_kernel_sources += files('samples.cpp')
else
  hal_sources += files('without_aravis.cpp')
endif
