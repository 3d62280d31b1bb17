# scripts/soak builds and runs this.
soak_sources = files('soak.cpp')
if get_option('b_sanitize') == 'thread'
  soak_sources += files('glib_order.cpp')
endif
executable('linescan-soak', soak_sources,
  dependencies: trials_dep,
  export_dynamic: true,
  override_options: ['optimization=0'])
