check_suites += {'core-view': {'sources': files('view.cpp')}}
