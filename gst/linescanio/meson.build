shared_library('gstlinescanio',
  'linefilesink.cpp', 'linefilesrc.cpp', 'linestreamdec.cpp', 'linestreamenc.cpp',
  'plugin.cpp', 'typefind.cpp',
  dependencies: common_dep, kwargs: plugin_install)
