# Outside this tree: c++ scan.cpp $(pkg-config --cflags --libs gstreamer-{linescan,app,video}-1.0)
executable('scan', 'scan.cpp', dependencies: [linescan_dep, gst_app_dep, gst_video_dep])
