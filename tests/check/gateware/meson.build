if gateware_dep.found()
  check_suites += {
    'gateware-commands': {'sources': files('commands.cpp'), 'dependencies': gateware_dep},
    'gateware-programs': {'sources': files('programs.cpp'),
                          'dependencies': [gateware_dep, emulated_bridge_dep]},
  }
endif
