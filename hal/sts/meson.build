hal_sources += files('channel.cpp', 'open_sts.cpp', 'protocol.cpp', 'settings.cpp',
  'spectrometer.cpp', 'sts_device.cpp')
