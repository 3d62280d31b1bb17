check_suites += {'hal-sensors': {'sources': files('plan.cpp')}}
