hal_sources += files('bulk_link.cpp', 'connection.cpp', 'discovery.cpp')
