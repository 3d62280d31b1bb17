hal_sources = files('open_device.cpp')

foreach part : ['sensors', 'sim', 'usb', 'sts', 'bridge']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach

hal_lib = shared_library('linescan-hal', hal_sources,
  dependencies: [core_dep, usb_dep, glib_dep, zlib_dep],
  kwargs: private_install)
hal_dep = declare_dependency(link_with: hal_lib, dependencies: core_dep)
