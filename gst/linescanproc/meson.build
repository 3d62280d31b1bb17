shared_library('gstlinescanproc', 'linecisstitch.cpp', 'lineconceal.cpp', 'linedarkflat.cpp',
  'import_filter.cpp', 'raw_caps.cpp', 'lineimport.cpp', 'linelevels.cpp',
  'linendro.cpp', 'lineplot.cpp', 'lineresample.cpp', 'linergbalign.cpp', 'plugin.cpp',
  lcms_dep.found() ? 'linecolor.cpp' : [],
  dependencies: common_dep,
  kwargs: plugin_install)
