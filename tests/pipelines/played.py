# SPDX-License-Identifier: LGPL-2.1-or-later
"""Test pictures, and what linefilesrc makes of files."""
from pathlib import Path

import numpy as np

import lscan
from launch import launch

# Odd both ways, and more than two tiles or strips of 16.
HEIGHT, WIDTH = 37, 35
SAMPLE_TYPES = {1: "u1", 2: "<u2", 3: "<f4", 4: "u1", 5: "<u2", 6: "<f4"}


def noise(dtype, *channels, bits=None):
    generator = np.random.default_rng(3)
    shape = (HEIGHT, WIDTH, *channels)
    if np.issubdtype(dtype, np.floating):
        return generator.normal(0, 1e5, shape).astype(np.float32).astype(dtype)
    limits = np.iinfo(dtype)
    return generator.integers(limits.min, 2**bits if bits else limits.max + 1, shape).astype(dtype)


def play(names):
    """The blocks of each file. One process plays them all, which saves most of the time."""
    launch(" ".join(f"linefilesrc location={name} lines-per-buffer=16 ! linestreamenc "
                    f"! filesink location={name}.lscan" for name in names))
    return {name: lscan.read(Path(f"{name}.lscan").read_bytes()) for name in names}


def to_array(blocks):
    form = blocks[0].format
    rows = [row for block in blocks for row in block.rows]
    pixels = np.frombuffer(b"".join(rows), SAMPLE_TYPES[form.code])
    pixels = pixels.reshape(len(rows), form.width, -1)
    if pixels.shape[2] == 4:
        assert (pixels[..., 3] == 65535).all()
    return pixels[..., 0] if pixels.shape[2] == 1 else pixels[..., :3]


def assert_plays(expected):
    """`expected` gives each file's pixels, in the type that they must come as."""
    for name, blocks in play(expected).items():
        pixels = to_array(blocks)
        assert pixels.dtype == expected[name].dtype, name
        assert np.array_equal(pixels, expected[name]), name
