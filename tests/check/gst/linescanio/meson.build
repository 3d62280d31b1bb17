check_suites += {
  'linescanio-file': {'sources': files('linefile.cpp')},
  'linescanio-stream': {'sources': files('linestream.cpp')},
}
