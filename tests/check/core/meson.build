foreach name : ['clock_follower', 'description', 'interpolation', 'loss_finder', 'lscan',
                'stages', 'view']
  check_suites += {'core-' + name: {'sources': files(name + '.cpp')}}
endforeach
foreach name : ['dark_flat', 'fir', 'mirror', 'read_sum', 'unpack']
  check_suites += {'core-kernels-' + name:
    {'sources': files('kernels' / name + '.cpp'), 'each_target': true}}
endforeach
check_suites += {'core-crc32c': {'sources': files('crc32c.cpp'), 'each_target': true}}

# ORC reads its back end from the environment, under a name that changed in 0.4.39.
orc_test = executable('core-kernels-orc', 'kernels/orc.cpp',
  cpp_args: '-DORC_PROGRAMS="@0@"'.format(meson.project_source_root() / 'core/kernels/kernels.orc'),
  dependencies: [check_deps, orc_dep],
  override_options: ['optimization=0'])
foreach back_end : ['backup', 'sse', 'avx', 'neon']
  test('core-kernels-orc-' + back_end, orc_test, suite: 'check', timeout: 300,
    env: test_variables + {'ORC_TARGET': back_end, 'ORC_BACKEND': back_end,
                           'ORC_CODE': back_end == 'backup' ? 'backup' : ''})
endforeach
