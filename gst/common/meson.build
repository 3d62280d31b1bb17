# Shared, not static: the base classes must be registered once for all the plugins.
common_deps = [core_dep, linescan_dep, gst_base_dep, gst_video_dep]
common_lib = shared_library('linescan-common',
  'caps.cpp', 'filter_driver.cpp', 'guard.cpp', 'line_buffer.cpp', 'line_filter.cpp', 'line_input.cpp',
  'line_output.cpp', 'line_pool.cpp', 'loss_reporter.cpp', 'properties.cpp',
  'line_source.cpp', 'source_driver.cpp',
  dependencies: common_deps,
  kwargs: private_install)
common_dep = declare_dependency(link_with: common_lib, dependencies: common_deps)
