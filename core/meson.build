core_sources = files('clock_follower.cpp', 'description.cpp', 'display_clock.cpp', 'host.cpp',
  'lines.cpp', 'nonlinearity.cpp', 'start_time.cpp', 'stream_info.cpp', 'text.cpp')
# Pixel loops, which need -O3 to vectorise, and their ORC programs.
kernel_sources = []
orc_sources = []
foreach part : ['kernels', 'rows', 'ndro', 'flatfield', 'stitch', 'resample', 'align', 'framing',
                'view', 'files', 'lscan']
  subdir(part)
endforeach

orc_code = generator(orcc, output: '@BASENAME@_orc.c',
  arguments: ['--include', 'stdint.h', '--implementation', '-o', '@OUTPUT@', '@INPUT@'])
orc_header = generator(orcc, output: '@BASENAME@_orc.h',
  arguments: ['--include', 'stdint.h', '--header', '-o', '@OUTPUT@', '@INPUT@'])
foreach program : orc_sources
  kernel_sources += [orc_code.process(program), orc_header.process(program)]
endforeach
kernels_lib = static_library('linescan-kernels', kernel_sources,
  c_args: ['-w', '-ffp-contract=off'],
  cpp_args: ['-O3', '-fno-math-errno', '-fno-trapping-math'],
  include_directories: root_inc,
  dependencies: orc_dep)

core_lib = shared_library('linescan-core', core_sources,
  include_directories: root_inc,
  link_whole: kernels_lib,
  dependencies: [orc_dep, tiff_dep, png_dep, jpeg_dep, exif_dep, pixbuf_dep, zlib_dep, cairo_dep,
                 glib_dep, threads_dep],
  kwargs: private_install)
core_dep = declare_dependency(link_with: core_lib, include_directories: root_inc,
  dependencies: threads_dep)
