io_sources = ['plugin.cpp', 'packet_output.cpp', 'linefilesink.cpp']
io_args = []
foreach part : ['linefilesrc', 'linestreamdec', 'linestreamenc', 'typefind']
  if fs.exists(part + '.cpp')
    io_sources += part + '.cpp'
    io_args += '-DHAVE_' + part
  endif
endforeach
shared_library('gstlinescanio', io_sources, cpp_args: io_args, dependencies: common_dep,
  kwargs: plugin_install)
