check_suites += {'core-measure': {'sources': files('formulas.cpp')}}
