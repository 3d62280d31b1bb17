check_suites += {
  'core-stream': {'sources': files('lscan.cpp')},
  'linestream': {'sources': files('../../gst/linescanio/linestream.cpp')},
}
