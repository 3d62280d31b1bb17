check_suites += {'linescansrc': {'sources': files('linescansrc.cpp'), 'dependencies': gst_app_dep}}
