hal_sources += files('channel.cpp', 'protocol.cpp', 'settings.cpp',
  'spectrometer.cpp', 'sts_device.cpp')
