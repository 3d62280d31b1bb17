check_suites += {'characterize-formulas': {'sources': files('formulas.cpp'), 'dependencies': measure_dep}}
