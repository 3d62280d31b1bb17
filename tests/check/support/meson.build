support_lib = shared_library('linescan-test-support', 'harness.cpp', 'rows.cpp', 'temp_dir.cpp',
  dependencies: [gst_check_dep, common_dep],
  override_options: ['optimization=1'])
check_deps += declare_dependency(link_with: support_lib, dependencies: common_dep)
