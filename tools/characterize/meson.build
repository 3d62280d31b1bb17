subdir('measure')
executable('linescan-characterize',
  'bench.cpp', 'capture.cpp', 'conventions.cpp', 'html_report.cpp', 'json_report.cpp', 'main.cpp',
  'operator.cpp', 'plots.cpp', 'report.cpp', 'session.cpp', 'svg_plot.cpp', 'text_report.cpp',
  dependencies: [common_dep, hal_dep, measure_dep, gst_app_dep],
  install: true, install_rpath: private_rpath)
