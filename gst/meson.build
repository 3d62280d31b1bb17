foreach part : ['common', 'linescansrc', 'linescanproc', 'lineassemble', 'linescanio']
  if fs.exists(part / 'meson.build')
    subdir(part)
  endif
endforeach
