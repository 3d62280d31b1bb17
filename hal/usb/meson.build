hal_sources += files('bulk_link.cpp', 'connection.cpp', 'device_name.cpp', 'discovery.cpp',
                     'open_link.cpp', 'usb_errors.cpp')
