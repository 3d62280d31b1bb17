shared_library('gstlineassemble', 'lineassemble.cpp', dependencies: common_dep, kwargs: plugin_install)
