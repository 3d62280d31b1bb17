check_suites += {'common-line-filter': {'sources': files('line_filter.cpp')}}
