proc_sources = ['plugin.cpp']
proc_args = []
foreach element : ['linecisstitch', 'linedarkflat', 'linelevels', 'linendro', 'lineplot',
                   'lineresample', 'linergbalign']
  if fs.exists(element + '.cpp')
    proc_sources += element + '.cpp'
    proc_args += '-DHAVE_' + element
  endif
endforeach
shared_library('gstlinescanproc', proc_sources, cpp_args: proc_args, dependencies: common_dep,
  kwargs: plugin_install)
