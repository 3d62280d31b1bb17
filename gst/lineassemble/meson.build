shared_library('gstlineassemble', 'frame_output.cpp', 'growing_frame.cpp', 'idle_timer.cpp',
  'lineassemble.cpp', 'settings.cpp',
  dependencies: common_dep,
  kwargs: plugin_install)
