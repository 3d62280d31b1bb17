check_suites += {
  'linelevels': {'sources': files('linelevels.cpp')},
  'lineplot': {'sources': files('lineplot.cpp')},
}
