check_suites += {
  'linedarkflat': {'sources': files('linedarkflat.cpp')},
  'linedarkflat-drift': {'sources': files('drift.cpp')},
  'linendro': {'sources': files('linendro.cpp')},
}
