# SPDX-License-Identifier: LGPL-2.1-or-later
"""The simulated sensors, from a picture to a corrected scan of it."""
from pathlib import Path

import numpy as np
import pytest
import skimage.data
import tifffile
from PIL import Image

from launch import launch, refusal

CORRECT = ("linendro ! linedarkflat dark=dark.tif flat=white.tif ! linecisstitch ! linergbalign ! "
           "lineassemble ! linefilesink location=scan.tif")


def record(source):
    launch(f"linescansrc {source} ! linefilesink location=lines.tif")
    return tifffile.imread("lines.tif").astype(float)


@pytest.mark.parametrize("source, width", [
    ("sensor=elis-1024", 1024), ("sensor=elis-1024 resolution=512 mode=ndro reads=4", 512),
    ("sensor=kli-8023", 8002), ("sensor=kli-8023-mono mode=extended", 8002),
    ("sensor=ccd181", 2592), ("sensor=amis-721250", 15 * 688 + 14),
    ("sensor=amis-721250 resolution=600", 15 * 344 + 7)])
def test_a_photograph_comes_back(source, width):
    photo = skimage.data.astronaut()[100:116]
    Image.fromarray(photo).save("photo.png")
    for scene in "dark", "white":
        launch(f"linescansrc {source} sim-scene={scene} num-lines=64 ! "
               f"linefilesink location={scene}.tif")
    launch(f"linescansrc {source} sim-scene=photo.png ! {CORRECT}")

    scan = tifffile.imread("scan.tif") / (0.9 * 65535)
    assert scan.shape[:2] == (round(16 * width / 512), width)
    if scan.ndim == 2:
        scan, photo = scan[..., None], (photo @ [0.2126, 0.7152, 0.0722])[..., None]
    for colour in range(scan.shape[2]):
        plane = Image.fromarray((photo[..., colour] / 255).astype("f4"))
        error = scan[..., colour] - np.array(plane.resize(scan.shape[1::-1], Image.BILINEAR))
        assert error.std() < 0.004
        assert np.abs(error.mean(axis=0)).max() < 0.01, "a stripe or a seam"


@pytest.mark.parametrize("scale", [1, 3])
def test_an_ideal_chip_gives_the_mean_under_each_pixel(scale):
    picture = np.random.default_rng(1).integers(0, 65536, (5 * scale, 128 * scale), dtype="u2")
    tifffile.imwrite("picture.tif", picture)
    lines = record("resolution=128 sim-scene=picture.tif sim-passes=2 sim-noise=false "
                   "sim-flaws=false sim-shading=0")
    seen = picture.reshape(5, scale, 128, scale).mean(axis=(1, 3))
    assert np.abs(lines - np.tile(0.04 * 65535 + 0.92 * 0.75 * seen, (2, 1))).max() < 0.6


def test_the_noise_is_normal_and_white():
    lines = record("sensor=amis-721250 dies=2 sim-scene=dark sim-noise-seed=1 num-lines=500")
    noise = lines - lines.mean(axis=0)
    noise /= noise.std()
    assert abs((noise ** 4).mean() - 3) < 0.1
    assert abs((noise[1:] * noise[:-1]).mean()) < 0.01
    assert abs((noise[:, 1:] * noise[:, :-1]).mean()) < 0.01
    assert abs(noise.mean(axis=1).std() * np.sqrt(noise.shape[1]) - 1) < 0.2


@pytest.mark.parametrize("between", ["", "queue ! lineassemble ! queue !"])
def test_lines_before_a_failure_reach_the_file(between):
    printed = refusal(f"linescansrc sim-fail-after=1100 lines-per-buffer=16 ! {between} "
                      "linefilesink location=scan.tif")
    assert "failed after 1100 lines" in printed
    assert tifffile.imread("scan.tif").shape == (1100, 1024)


def test_lines_before_a_failure_reach_a_slow_branch():
    printed = refusal("linescansrc sim-fail-after=150 ! tee name=t t. ! queue ! fakesink t. ! "
                      "queue ! identity sleep-time=3000 ! linefilesink location=scan.tif")
    assert "failed after 150 lines" in printed
    assert tifffile.imread("scan.tif").shape == (150, 1024)


def test_lines_before_a_failure_reach_a_stream_file():
    refusal("linescansrc sim-fail-after=100 ! linestreamenc ! filesink location=scan.lscan")
    launch("filesrc location=scan.lscan ! linestreamdec ! linefilesink location=scan.tif")
    assert tifffile.imread("scan.tif").shape == (100, 1024)


def test_a_width_of_one():
    assert record("cell-layout=active:1 num-lines=3").size == 3
    assert record("sensor=kli-8023 offset-x=8001 num-lines=3").size == 9


@pytest.mark.parametrize("direction", ["forward", "reverse"])
def test_the_gate_fits_the_aligned_colours(direction):
    launch("linescansrc sensor=kli-8023 offset-x=4000 width=2 sim-scene=objects sim-objects=2 "
           f"sim-object-max-length=50 sim-direction={direction} ! linergbalign ! "
           "lineassemble trigger=gate height=0 ! linefilesink location=object%d.tif")
    objects = [tifffile.imread(path) for path in Path().glob("object*.tif")]
    assert len(objects) == 2
    assert all(len(seen) >= 40 and seen.min() > 20000 for seen in objects)
