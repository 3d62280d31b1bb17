check_suites += {'hal-sts': {'sources': files('protocol.cpp')}}
