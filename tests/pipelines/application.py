# SPDX-License-Identifier: LGPL-2.1-or-later
"""Drives pipelines as an application would. It loads the plugins, so tests run it as a program."""
import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

Gst.init(None)
DEADLINE = 120 * Gst.SECOND


class Pipeline:
    def __init__(self, description):
        self.description = description
        self.bin = Gst.parse_launch(description)
        self.warnings = ""

    def __getitem__(self, name):
        return self.bin.get_by_name(name)

    def probe(self, element, pad, kind, see):
        def callback(probed, info):
            see(probed, info.get_buffer() if info.type & Gst.PadProbeType.BUFFER
                else info.get_event())
            return Gst.PadProbeReturn.OK
        self[element].get_static_pad(pad).add_probe(kind, callback)

    def reach(self, state):
        self.bin.set_state(state)
        assert self.bin.get_state(DEADLINE)[1] == state, self.description
        return self

    def wait(self, kind, deadline=DEADLINE):
        """Returns the next message of that kind, and gathers the warnings before it."""
        kinds = kind | Gst.MessageType.WARNING | Gst.MessageType.ERROR
        while message := self.bin.get_bus().timed_pop_filtered(deadline, kinds):
            assert message.type != Gst.MessageType.ERROR, (self.description, message.parse_error())
            if message.type != Gst.MessageType.WARNING:
                return message
            self.warnings += message.parse_warning()[0].message + "\n"
        assert deadline == 0, f"{self.description} hangs"
        return None

    def stop(self):
        self.bin.set_state(Gst.State.READY)
        self.wait(Gst.MessageType.WARNING, 0)
        self.bin.set_state(Gst.State.NULL)
        return self

    def play(self):
        self.bin.set_state(Gst.State.PLAYING)
        self.wait(Gst.MessageType.EOS)
        return self.stop()
