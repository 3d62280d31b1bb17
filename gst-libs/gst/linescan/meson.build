linescan_inc = include_directories('../..')
linescan_sources = files('gstlinescandescription.c', 'gstlinescanmeta.c')
linescan_headers = files('gstlinescandescription.h', 'gstlinescanmeta.h', 'linescan.h')

linescan_lib = shared_library('gstlinescan-' + api_version, linescan_sources,
  c_args: '-DG_LOG_DOMAIN="GstLineScan"',
  include_directories: linescan_inc,
  dependencies: gst_dep,
  version: '0.1.0',
  install: true)
linescan_dep = declare_dependency(link_with: linescan_lib, include_directories: linescan_inc,
  dependencies: gst_dep)

install_headers(linescan_headers, subdir: 'gstreamer-1.0/gst/linescan')
import('pkgconfig').generate(linescan_lib,
  name: 'gstreamer-linescan-' + api_version,
  description: 'Per-line records and stream descriptions for line-scan imaging',
  requires: 'gstreamer-1.0',
  subdirs: 'gstreamer-1.0')

gir_scanner = find_program('g-ir-scanner', required: get_option('introspection'))
if gir_scanner.found()
  import('gnome').generate_gir(linescan_lib,
    sources: linescan_sources + linescan_headers,
    namespace: 'GstLineScan',
    nsversion: api_version,
    identifier_prefix: 'Gst',
    symbol_prefix: 'gst',
    export_packages: 'gstreamer-linescan-' + api_version,
    header: 'gst/linescan/linescan.h',
    includes: 'Gst-1.0',
    include_directories: linescan_inc,
    # The scanner registers the meta, which needs GStreamer but none of its plugins.
    extra_args: ['--quiet', '--add-init-section=extern void gst_init(int*, char***); ' +
                 'g_setenv("GST_REGISTRY_DISABLE", "yes", TRUE); gst_init(NULL, NULL);'],
    fatal_warnings: get_option('werror'),
    install: true)
endif
