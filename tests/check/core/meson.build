foreach name : ['clock_follower', 'description', 'lscan', 'stages', 'view', 'kernels/content',
                'kernels/correct', 'kernels/geometry']
  check_suites += {'core-' + name.replace('/', '-'): {'sources': files(name + '.cpp')}}
endforeach
