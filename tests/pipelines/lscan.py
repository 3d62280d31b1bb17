# SPDX-License-Identifier: LGPL-2.1-or-later
"""A reader and writer of .lscan that follow docs/formats/lscan.md and share no code with core/."""
import struct
from collections import namedtuple

SYNC = b"\x89LSCAN"
UNKNOWN = 2**64 - 1
PIXEL_BYTES = {1: 1, 2: 2, 3: 4, 4: 3, 5: 8, 6: 16}
FORMAT = struct.Struct("<HHIdIIII")
HEAD = struct.Struct("<HHIQIIIIQQI")
RECORD = struct.Struct("<QQQQ3dqIIII4ff")

Format = namedtuple("Format", "code width rate aspect colorimetry description")
Block = namedtuple("Block", "format height pts duration flags records rows")


def _crc_of_byte(value):
    for _ in range(8):
        value = value >> 1 ^ (0x82F63B78 if value & 1 else 0)
    return value


_TABLE = [_crc_of_byte(byte) for byte in range(256)]


def crc32c(data):
    crc = 0xFFFFFFFF
    for byte in data:
        crc = crc >> 8 ^ _TABLE[(crc ^ byte) & 0xFF]
    return crc ^ 0xFFFFFFFF


def header(kind, size, crc=0, version=1):
    start = SYNC + struct.pack("<BcII", version, kind, size, crc)
    return start + struct.pack("<I", crc32c(start))


def packet(kind, payload, version=1):
    return header(kind, len(payload), crc32c(payload), version) + payload


def format_payload(form):
    return FORMAT.pack(form.code, 0, form.width, form.rate, *form.aspect, len(form.colorimetry),
                       len(form.description)) + (form.colorimetry + form.description).encode()


def write(blocks, extra=b""):
    """One packet a block. `extra` goes wherever a later writer may add to the format."""
    out = []
    position = 0
    for block in blocks:
        form = format_payload(block.format) + extra
        count = len(block.rows)
        head = HEAD.pack(HEAD.size + len(extra), RECORD.size + len(extra), crc32c(form), position,
                         block.height, 0, count, block.height - count, block.pts, block.duration,
                         block.flags)
        records = b"".join(RECORD.pack(*record) + extra for record in block.records)
        out += [packet(b"F", form), packet(b"L", head + extra + records + b"".join(block.rows))]
        if extra:
            out.append(packet(b"x", extra))
        position += count
    return b"".join(out) + packet(b"E", struct.pack("<Q", position) + extra)


def packets(data):
    """The type and payload of each packet of an undamaged stream."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from("<cI", data, at + 7)
        payload = data[at + 20:at + 20 + size]
        assert data[at:at + 20 + size] == packet(kind, payload)
        yield kind, payload
        at += 20 + size


def read(data):
    """The blocks of a whole, undamaged stream, without their padding rows."""
    blocks = []
    stored = 0
    for kind, payload in packets(data):
        if kind == b"F":
            code, _, width, rate, *aspect, colour_size, text_size = FORMAT.unpack_from(payload)
            text = payload[32:32 + colour_size + text_size].decode("ascii")
            form = Format(code, width, rate, tuple(aspect), text[:colour_size], text[colour_size:])
            form_crc = crc32c(payload)
        elif kind == b"L":
            (head_size, record_size, crc, position, height, first, count, _,
             *labels) = HEAD.unpack_from(payload)
            assert (crc, position) == (form_crc, stored)
            if first == 0:
                blocks.append(Block(form, height, *labels, [], []))
            pixels = payload[head_size + count * record_size:]
            size = form.width * PIXEL_BYTES[form.code]
            assert len(pixels) == count * size
            for row in range(count):
                blocks[-1].records.append(
                    RECORD.unpack_from(payload, head_size + row * record_size))
                blocks[-1].rows.append(pixels[row * size:(row + 1) * size])
            stored += count
    assert (kind, payload) == (b"E", struct.pack("<Q", stored))
    return blocks
