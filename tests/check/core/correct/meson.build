check_suites += {'correct-kernels': {'sources': files('kernels.cpp')}}
