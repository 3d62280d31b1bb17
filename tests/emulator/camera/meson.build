if aravis_dep.found() and not get_option('emulator').disabled()
  executable('linescan-camera-emulator', 'emulated_camera.cpp', 'feature_table.cpp',
    'frame_sender.cpp', 'line_scan_features.cpp', 'main.cpp', 'packing.cpp',
    dependencies: [hal_dep, aravis_dep, threads_dep, emulator_options_dep])
endif
