check_suites += {'core-stream': {'sources': files('lscan.cpp')}}
