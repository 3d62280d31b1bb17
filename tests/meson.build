gst_check_dep = dependency('gstreamer-check-1.0', version: gst_version, include_type: 'system',
  required: get_option('tests'))
if not gst_check_dep.found()
  subdir_done()
endif

test_env = environment({
  'GST_PLUGIN_PATH': meson.project_build_root() / 'gst',
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
  'G_DEBUG': 'fatal-criticals',
  'CK_DEFAULT_TIMEOUT': '120',
  'LINESCAN_BUILD_DIR': meson.project_build_root(),
})

subdir('check')
foreach part : ['pipelines', 'benchmarks', 'fuzz', 'soak']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach
