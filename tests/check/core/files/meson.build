check_suites += {
  'files-reading': {'sources': files('reading.cpp')},
  'files-writing': {'sources': files('writing.cpp')},
}
