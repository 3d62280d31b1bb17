check_suites += {'core-geometry': {'sources': files('kernels.cpp')}}
