# SPDX-License-Identifier: LGPL-2.1-or-later
"""lineassemble behind stock elements and behind the simulator."""
import re

import numpy as np
import pytest
import tifffile

from launch import launch

BELT = "linescansrc resolution=128 sim-scene=objects sim-seed=7 sim-noise-seed=1"


def frames_of(pipeline):
    """The fields of each frame's message."""
    printed = launch(f"{pipeline} ! fakesink", "-m")
    return [dict(re.findall(r"([a-z-]+)=\(\w+\)(\w+)", line))
            for line in printed.splitlines() if "lineassemble-frame" in line]


@pytest.mark.parametrize("pixels, row_bytes, block_height, properties", [
    ("gray16-le", 2 * 333, 1, "height=100 partial=emit"),
    ("gray8", 333, 7, "height=0"),
    ("rgb", 3 * 333, 91, "height=0 max-height=50"),
    ("rgba64-le", 8 * 333, 13, "height=7"),
])
def test_bit_exact_behind_rawvideoparse(pixels, row_bytes, block_height, properties):
    stride = (row_bytes + 3) // 4 * 4
    rows = np.random.default_rng(1).integers(0, 256, (273, stride), dtype=np.uint8)
    rows.tofile("in.raw")
    launch(f"filesrc location=in.raw ! rawvideoparse format={pixels} width=333 "
           f"height={block_height} ! lineassemble {properties} ! filesink location=out.raw")
    out = np.fromfile("out.raw", np.uint8).reshape(-1, stride)
    assert np.array_equal(out[:, :row_bytes], rows[:, :row_bytes])


def test_padding_is_not_stored():
    source = "linescansrc resolution=128 num-lines=70 sim-noise-seed=1"
    launch(f"{source} ! linefilesink location=lines.tif")
    launch(f"{source} ! lineassemble height=64 ! linefilesink location=frames.tif")
    assert np.array_equal(tifffile.imread("lines.tif"), tifffile.imread("frames.tif"))


def test_gate_and_content_find_the_simulator_s_thousand_objects():
    spans = []
    for trigger in ["gate", "content threshold=0.12 hysteresis=0.02"]:
        frames = frames_of(f"{BELT} sim-objects=1000 lines-per-buffer=64 "
                           f"! lineassemble height=0 trigger={trigger}")
        assert [int(frame["object"]) for frame in frames] == list(range(1000))
        assert {frame["reason"] for frame in frames} == {"trigger"}
        spans.append(np.array([(int(frame["first-line"]), int(frame["lines"]))
                               for frame in frames]))
    assert len(set(spans[0][:, 1])) > 10
    # A line that an object covers only in part may count for one and not for the other.
    assert np.abs(spans[0] - spans[1]).max() <= 2
