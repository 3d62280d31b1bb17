# SPDX-License-Identifier: LGPL-2.1-or-later
"""Checks of the emulated STS by pyusb, with messages that owe nothing to the driver."""
import hashlib
import struct

import usb.core
import usb.util

HEADER = struct.Struct("<2sHHHII6xBB16sI")
FOOTER = bytes.fromhex("c5c4c3c2")
ACQUIRE, ACQUIRE_RAW, SET_BINNING = 0x00101000, 0x00101100, 0x00110290
SET_EXPOSURE, SET_TRIGGER, SIMULATE_TRIGGER = 0x00110010, 0x00110110, 0x00110120
PATIENCE_MS = 60000


class Sts:
    def __init__(self):
        self.usb = usb.core.find(idVendor=0x2457, idProduct=0x4000)
        self.usb.set_configuration()

    def send(self, kind, data=b"", flags=0, channel=1, md5=None):
        head = HEADER.pack(b"\xc1\xc0", 0x1100, flags, 0, kind, 77, md5 is not None, len(data),
                           data, 20)
        checksum = hashlib.md5(head).digest() if md5 is True else md5 or bytes(16)
        self.usb.write(channel, head + checksum + FOOTER, PATIENCE_MS)

    def receive(self, kind, channel=1):
        """Returns the flags, the error number and the data."""
        reply = bytes(self.usb.read(0x80 + channel, 64, PATIENCE_MS))
        start, _, flags, error, echo, tag, md5, length, data, remaining = HEADER.unpack(reply[:44])
        if remaining > 20:
            reply += bytes(self.usb.read(0x80 + channel, remaining - 20, PATIENCE_MS))
        assert (start, echo, tag, reply[-4:]) == (b"\xc1\xc0", kind, 77, FOOTER)
        assert reply[-20:-4] == (hashlib.md5(reply[:-20]).digest() if md5 else bytes(16))
        return flags, error, data[:length] or reply[44:-20]

    def ask(self, kind, data=b"", channel=1, **keywords):
        self.send(kind, data, channel=channel, **keywords)
        return self.receive(kind, channel)

    def command(self, kind, data=b"", channel=1):
        assert self.ask(kind, data, channel, flags=4) == (3, 0, b"")

    def spectrum(self, kind=ACQUIRE, channel=1):
        flags, error, data = self.ask(kind, channel=channel)
        assert (flags, error) == (1, 0)
        return struct.unpack(f"<{len(data) // 2}H", data)

    def is_quiet(self):
        try:
            self.usb.read(0x81, 64, 100)
        except usb.core.USBTimeoutError:
            return True
        return False


def read_spectra():
    sts = Sts()
    assert (sts.usb.manufacturer, sts.usb.serial_number) == ("Ocean Optics", "S00001")
    assert sts.usb[0].wTotalLength == 53
    assert [it.bEndpointAddress for it in sts.usb[0][(0, 0)]] == [0x01, 0x81, 0x02, 0x82, 0x83]
    assert sts.ask(0x100, md5=True) == (1, 0, b"S00001")

    sts.command(SET_EXPOSURE, struct.pack("<I", 5000))
    counts = sts.spectrum(ACQUIRE_RAW)
    assert len(counts) == 1024
    peak = counts.index(max(counts))
    terms = [struct.unpack("<f", sts.ask(0x00180101, bytes([i]))[2])[0] for i in range(4)]
    # Mercury's green line.
    assert abs(sum(term * peak ** i for i, term in enumerate(terms)) - 546.07) < 0.3


def show_quirks():
    sts = Sts()
    assert sts.ask(0x00110000) == (9, 2, b"")
    assert sts.ask(0x100, md5=b"x" * 16) == (9, 3, b"")
    assert sts.ask(SET_EXPOSURE, b"\x10") == (9, 5, b"")
    assert sts.ask(SET_BINNING, b"\x04") == (9, 6, b"")
    assert sts.ask(0x00186000) == (9, 12, b"")

    # A command is answered only on request, and binning belongs to its channel.
    sts.send(SET_BINNING, b"\x03")
    assert (len(sts.spectrum(channel=1)), len(sts.spectrum(channel=2))) == (128, 1024)

    # No empty packet ends a spectrum, so a larger read runs on into the next reply.
    sts.send(ACQUIRE)
    sts.send(0x100)
    assert len(sts.usb.read(0x81, 320 + 64, PATIENCE_MS)) == 384

    # A wait for a trigger blocks its channel, outlasts its user, and ends by the other channel.
    sts.command(SET_TRIGGER, b"\x01")
    sts.send(ACQUIRE)
    sts.send(0x100)
    assert sts.is_quiet()
    usb.util.dispose_resources(sts.usb)
    sts = Sts()
    sts.command(SIMULATE_TRIGGER, channel=2)
    assert len(sts.receive(ACQUIRE)[2]) == 256
    assert sts.receive(0x100)[2] == b"S00001"


def leave_in_disorder():
    """Changes every setting, and goes away during a wait for a trigger."""
    sts = Sts()
    sts.command(SET_BINNING, b"\x02")
    sts.command(0x00121010, b"\x09")
    sts.command(0x00120010, struct.pack("<H", 3))
    sts.command(SET_TRIGGER, b"\x01")
    sts.send(ACQUIRE_RAW)
    usb.util.dispose_resources(sts.usb)
