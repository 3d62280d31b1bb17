check_suites += {
  'hal-sim-chip': {'sources': files('chip.cpp', 'run.cpp')},
  'hal-sim-belt': {'sources': files('belt.cpp', 'run.cpp')},
}
