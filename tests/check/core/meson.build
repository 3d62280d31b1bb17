foreach name : ['clock_follower', 'description', 'lscan', 'stages', 'view', 'kernels/content',
                'kernels/correct', 'kernels/geometry']
  check_suites += {'core-' + name.replace('/', '-'): {'sources': files(name + '.cpp')}}
endforeach
foreach name : ['read_sum', 'unpack']
  check_suites += {'core-kernels-' + name:
    {'sources': files('kernels' / name + '.cpp'), 'each_target': true}}
endforeach
check_suites += {'core-crc32c': {'sources': files('crc32c.cpp'), 'each_target': true}}
