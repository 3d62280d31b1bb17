# SPDX-License-Identifier: LGPL-2.1-or-later
"""linefilesrc on the files of other programs."""
import os
import struct
import subprocess
import zlib
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from PIL import Image

from launch import command, launch, refusal

HEIGHT, WIDTH = 37, 21


def noise(dtype, *channels, highest=None):
    limits = np.iinfo(np.int32 if np.dtype(dtype).kind == "f" else dtype)
    return np.random.default_rng(1).integers(limits.min, highest or limits.max,
                                             (HEIGHT, WIDTH, *channels), endpoint=True).astype(dtype)


def expect(name, picture):
    """Plays the file, and compares both the values and the depth."""
    printed = launch(f"linefilesrc location={name} lines-per-buffer=5 ! linefilesink location=o.tif")
    played = tifffile.imread("o.tif")
    assert played.dtype == picture.dtype and np.array_equal(played, picture)
    return printed


@pytest.mark.parametrize("dtype, channels, options", [
    (np.uint8, (), {}),
    (np.uint16, (), {"byteorder": ">", "rowsperstrip": 4}),
    (np.uint16, (), {"bigtiff": True, "compression": "zlib", "predictor": True, "byteorder": ">"}),
    (np.uint16, (3,), {"tile": (16, 16), "byteorder": ">"}),
    (np.uint8, (4,), {"compression": "zlib"}),
    (np.float32, (3,), {"byteorder": ">"}),
    (np.float64, (), {}),
    (np.int16, (), {}),
    (np.uint32, (), {}),
])
def test_tiff(dtype, channels, options):
    picture = noise(dtype, *channels)
    tifffile.imwrite("in.TIF", picture, photometric="rgb" if channels else "minisblack", **options)
    expected = picture[..., :3] if channels else picture
    expect("in.TIF", expected if dtype in (np.uint8, np.uint16) else expected.astype(np.float32))


@pytest.mark.parametrize("options", [{}, {"compression": "zlib", "rowsperstrip": 10},
                                     {"tile": (16, 16), "compression": "zlib"}])
def test_planar_tiff(options):
    picture = noise(np.uint16, 3)
    tifffile.imwrite("in.tif", np.moveaxis(picture, 2, 0), photometric="rgb",
                     planarconfig="separate", **options)
    expect("in.tif", picture)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
def test_white_is_zero(dtype):
    tifffile.imwrite("in.tif", noise(dtype), photometric="miniswhite")
    expect("in.tif", np.iinfo(dtype).max - noise(dtype))


@pytest.mark.parametrize("name, mode, options", [
    ("in.tif", "RGB", {"compression": "tiff_lzw"}),
    ("in.tif", "P", {"compression": "packbits"}),
    ("in.tif", "1", {"compression": "group4"}),
    ("in.tif", "LA", {}),
    ("in.png", "P", {"transparency": 3}),
    ("in.png", "1", {}),
    ("in.png", "LA", {}),
    ("in.ppm", "RGB", {}),
])
def test_pictures_from_pillow(name, mode, options):
    picture = Image.fromarray(noise(np.uint8, 3)).convert(mode)
    picture.save(name, **options)
    expect(name, np.array(picture.convert("RGB" if mode in ("RGB", "P") else "L")))


@pytest.mark.parametrize("height, width", [(HEIGHT, WIDTH), (2, 3), (9, 2)])
def test_interlaced_png_with_alpha(height, width):
    picture = noise(np.uint16, 4)[:height, :width]
    with open("in.png", "wb") as file:
        png.Writer(width, height, greyscale=False, alpha=True, bitdepth=16, interlace=True).write(
            file, picture.reshape(height, -1).tolist())
    expect("in.png", picture[..., :3])


def test_further_pictures_in_a_tiff_are_mentioned():
    tifffile.imwrite("in.tif", np.stack([noise(np.uint8)] * 2), photometric="minisblack")
    assert "Only the first is read" in expect("in.tif", noise(np.uint8))


def test_a_table_of_spectra_gives_its_wavelengths_to_the_stream():
    pixel = np.arange(1024)
    wavelengths = 337.6 + 0.456 * pixel + 1.66e-5 * pixel**2
    spectra = np.random.default_rng(3).integers(0, 16384, (2, 1024))
    np.savetxt("in.txt", np.column_stack([wavelengths, *spectra]), fmt="%.2f", delimiter="\t")
    launch("linefilesrc location=in.txt ! linefilesink location=out.csv")
    played = np.loadtxt("out.csv", delimiter=",")
    assert np.array_equal(played[1:], spectra)
    assert np.abs(played[0] - wavelengths).max() < 0.002


def png_of_size(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    return (b"\x89PNG\r\n\x1a\n" + chunk(b"IHDR" + struct.pack(">IIB4x", width, height, 16))
            + chunk(b"IDAT" + zlib.compress(bytes(100))) + chunk(b"IEND"))


@pytest.mark.parametrize("width, height, cause", [(2**31 - 1, 1, "not supported"),
                                                  (10**6, 2**31 - 1, "truncated")])
def test_absurd_sizes_are_refused(width, height, cause):
    Path("in.png").write_bytes(png_of_size(width, height))
    tifffile.imwrite("in.tif", noise(np.uint16), metadata=None)
    with tifffile.TiffFile("in.tif", mode="r+b") as file:
        for tag, value in ("ImageWidth", width), ("ImageLength", height), ("RowsPerStrip", height):
            file.pages[0].tags[tag].overwrite(value)
    for name in "in.png", "in.tif":
        printed = refusal(f"linefilesrc location={name} ! fakesink")
        assert name in printed and cause in printed


@pytest.mark.parametrize("settings, cause", [("", "Set location"), ("location=.", "Is a directory"),
                                             ("location=no.tif", '"no.tif": No such file')])
def test_a_bad_path_is_refused(settings, cause):
    assert cause in refusal(f"linefilesrc {settings} ! fakesink")


def peak_megabytes(pipeline):
    """GNU time would do, but is not everywhere. A child of this process would inherit its peak."""
    script = ("import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True);"
              "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)")
    # The address sanitizer would otherwise hold on to freed memory.
    options = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=1"
    return int(subprocess.check_output(["/usr/bin/python3", "-c", script, *command(pipeline, "-q")],
                                       env={**os.environ, "ASAN_OPTIONS": options})) / 1024


@pytest.mark.parametrize("options", [{}, {"compression": "zlib", "compressionargs": {"level": 0}}])
def test_memory_does_not_grow_with_a_scan_in_one_strip(options):
    peaks = []
    for rows in 500, 5000:
        tifffile.imwrite("in.tif", np.zeros((rows, 8192), np.uint16), rowsperstrip=rows, **options)
        peaks.append(peak_megabytes("linefilesrc location=in.tif ! linefilesink location=out.tif"))
    assert os.path.getsize("out.tif") > 80e6
    os.remove("in.tif")
    os.remove("out.tif")
    assert peaks[1] < peaks[0] + 15
