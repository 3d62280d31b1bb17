# SPDX-License-Identifier: LGPL-2.1-or-later
"""GenICam's pixel formats, packed by NumPy from their stated layouts."""
import re

import numpy as np

DEPTHS = ["8", "10", "12", "10p", "12p"]
NAMES = ([stem + depth for stem in ["Mono", "RGB", "BGR", "RGBa", "BGRa"]
          for depth in [*DEPTHS, "14", "16"]]
         + ["Mono10Packed", "Mono12Packed", "RGB10p32"]
         + [f"RGB{bits}_Planar" for bits in (8, 10, 12, 16)]
         + [f"BiColor{order}{depth}" for order in ("RGBG", "BGRG") for depth in DEPTHS]
         + [f"Bayer{order}{depth}" for order in ("GR", "RG", "GB", "BG")
            for depth in [*DEPTHS, "16", "10Packed", "12Packed"]])
BAYER_CELLS = {"GR": "GRBG", "RG": "RGGB", "GB": "GBRG", "BG": "BGGR"}


def parts_of(name):
    stem, bits, suffix = re.fullmatch(r"(\D+)(\d+)(.*)", name).groups()
    return stem, int(bits), suffix


def pack(samples, bits, suffix=""):
    """The bytes of a run of samples."""
    values = samples.astype("<u4").ravel()
    if suffix == "p":
        stream = (values[:, None] >> np.arange(bits) & 1).astype(np.uint8)
        return np.packbits(stream, bitorder="little").tobytes()
    if suffix == "p32":
        return (values[0::3] | values[1::3] << 10 | values[2::3] << 20).tobytes()
    if suffix == "Packed":
        low = bits - 8
        a, c = np.append(values, [0] * (len(values) % 2)).astype("<u4").reshape(-1, 2).T
        middle = a % 2 ** low | c % 2 ** low << 4
        triples = np.stack([a >> low, middle, c >> low], 1).astype(np.uint8)
        return triples.tobytes()[:(3 * len(values) + 1) // 2]
    return values.astype("u1" if bits == 8 else "<u2").tobytes()


def rows_of(name, picture):
    """The rows of samples that a camera sends of a grey or RGB picture."""
    stem, _, suffix = parts_of(name)
    height, width = picture.shape[:2]

    def alternate(letters):
        return picture[:, np.arange(width), ["RGB".index(letters[x % 2]) for x in range(width)]]

    if stem == "Mono":
        return picture
    if suffix == "_Planar":
        return picture.transpose(2, 0, 1).reshape(-1, width)
    if stem.startswith("BiColor"):
        return np.stack([alternate(stem[7::2]), picture[..., 1]], 2).reshape(height, -1)
    if stem.startswith("Bayer"):
        cell = BAYER_CELLS[stem[5:]]
        return np.stack([alternate(cell[:2]), alternate(cell[2:])], 1).reshape(-1, width)
    return picture[..., ["RGB".find(letter) for letter in stem]].reshape(height, -1)


def frame_of(name, picture, multiple=0):
    """With `multiple`, each row is padded to so many bytes; without, not even to one."""
    _, bits, suffix = parts_of(name)
    rows = rows_of(name, picture)
    if multiple == 0:
        return pack(rows, bits, suffix)
    packed = [pack(row, bits, suffix) for row in rows]
    return b"".join(row + b"\xee" * (-len(row) % multiple) for row in packed)


def random_picture(name, height, width):
    stem, bits, _ = parts_of(name)
    shape = (height, width) if stem == "Mono" else (height, width, 3)
    return np.random.default_rng(width).integers(0, 2 ** bits, shape)


def lines_of(name, picture):
    """What should come of it: the bits at the top, and a colour that a pixel lacks filled in."""
    stem, bits, _ = parts_of(name)
    lines = picture << (-bits % 8)
    order = stem[7::2] if stem.startswith("BiColor") else BAYER_CELLS.get(stem[5:], "")
    for colour, letter in [(0, "R"), (2, "B")] if order else []:
        around = np.pad(lines[..., colour], [(0, 0), (1, 1)], "reflect")
        lacking = slice(1 - order.index(letter) % 2, None, 2)
        lines[:, lacking, colour] = ((around[:, :-2] + around[:, 2:] + 1) // 2)[:, lacking]
    return lines.astype(np.uint8 if bits == 8 else np.uint16)
