# For tests/pipelines/test_usb.py.
if emulator_dep.found()
  executable('counting-emulator', 'counting_emulator.cpp', dependencies: emulator_dep)
  executable('link-reader', 'link_reader.cpp', dependencies: hal_dep)
endif
