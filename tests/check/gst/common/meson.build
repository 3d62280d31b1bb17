check_suites += {
  'common-conformance': {'sources': files('conformance.cpp')},
  'common-line-filter': {'sources': files('line_filter.cpp')},
  'common-meta': {'sources': files('meta.cpp')},
}
