check_suites += {
  'bridge-checkers': {'sources': files('checkers.cpp'), 'dependencies': emulated_bridge_dep},
  'bridge-driver': {
    'sources': files('driver.cpp', 'test_rig.cpp'), 'dependencies': emulated_bridge_dep},
  'bridge-programs': {
    'sources': files('programs.cpp', 'test_rig.cpp'), 'dependencies': emulated_bridge_dep},
  'bridge-protocol': {'sources': files('protocol.cpp'), 'dependencies': emulated_bridge_dep},
}
