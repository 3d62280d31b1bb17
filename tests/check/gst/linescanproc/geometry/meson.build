foreach name : ['linecisstitch', 'lineresample', 'linergbalign']
  check_suites += {name: {'sources': files(name + '.cpp')}}
endforeach
