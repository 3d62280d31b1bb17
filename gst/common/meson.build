# Shared, not static: the pool's type and the log must be registered once for all the plugins.
common_deps = [core_dep, linescan_dep, gst_base_dep, gst_video_dep]
common_lib = shared_library('linescan-common',
  'caps.cpp', 'caps_query.cpp', 'deferred_error.cpp', 'element.cpp', 'filter.cpp', 'guard.cpp',
  'held_metadata.cpp', 'line_buffer.cpp', 'line_input.cpp', 'line_output.cpp', 'line_pool.cpp',
  'line_receiver.cpp', 'line_sender.cpp', 'live_timing.cpp', 'neighbors.cpp', 'pad_element.cpp',
  'properties.cpp', 'row_loan.cpp', 'source.cpp',
  dependencies: common_deps,
  kwargs: private_install)
common_dep = declare_dependency(link_with: common_lib, dependencies: common_deps)
