check_suites += {
  'lineassemble-frames': {'sources': files('frames.cpp')},
  'lineassemble-triggers': {'sources': files('triggers.cpp')},
}
