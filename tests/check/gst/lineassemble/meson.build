check_suites += {
  'lineassemble-frames': {'sources': files('frames.cpp')},
  'lineassemble-loans': {'sources': files('loans.cpp')},
  'lineassemble-triggers': {'sources': files('triggers.cpp')},
}
