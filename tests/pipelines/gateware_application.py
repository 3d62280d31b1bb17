# SPDX-License-Identifier: LGPL-2.1-or-later
"""Changes the exposure of a scan of --known-values, and writes the rows to rows.raw."""
import struct
import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
pipeline = Gst.parse_launch(
    f"linescansrc name=source device=ftdi:LS000001 trigger={sys.argv[1]} pixel-rate=10e6 "
    "exposure-time=50 ! appsink name=sink sync=false")
source, sink = pipeline.get_by_name("source"), pipeline.get_by_name("sink")
rows = []


def take_line():
    """Returns the exposure that the line's first pixel shows."""
    if sys.argv[1] == "software":
        source.emit("trigger")
    buffer = sink.emit("try-pull-sample", 120 * Gst.SECOND).get_buffer()
    rows.append(buffer.extract_dup(0, 2048))
    return struct.unpack_from("<H", rows[-1])[0] - 1000 * (len(rows) - 1) % 8191


pipeline.set_state(Gst.State.PLAYING)
take_line()
source.set_property("exposure-time", 300.0)
while take_line() == 50:
    pass
take_line()
pipeline.set_state(Gst.State.NULL)
with open("rows.raw", "wb") as file:
    file.write(b"".join(rows))
