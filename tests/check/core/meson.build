check_suites += {'core-description': {'sources': files('description.cpp')}}
