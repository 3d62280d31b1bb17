# SPDX-License-Identifier: LGPL-2.1-or-later
"""linefilesrc, on files that other programs wrote: tifffile, libtiff, PyPNG, Pillow and NumPy."""
import os
import struct
import zlib
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from PIL import Image
from PIL.PngImagePlugin import PngInfo

import lscan
from launch import command, launch, refusal, run
from played import assert_plays, noise, play, to_array


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("order", ["<", ">"])
def test_tiff_in_every_layout(order, dtype):
    grey, colour = noise(dtype), noise(dtype, 4)
    planes = np.moveaxis(colour, 2, 0)
    pictures = {"grey": (grey, grey, {}),
                "rgb": (colour[..., :3], colour[..., :3], {"photometric": "rgb"}),
                "rgba": (colour, colour[..., :3], {"photometric": "rgb"}),
                "planar": (planes[:3], colour[..., :3],
                           {"photometric": "rgb", "planarconfig": "separate"})}
    layouts = {"whole": {}, "strips": {"rowsperstrip": 16}, "tiles": {"tile": (16, 16)},
               "big": {"rowsperstrip": 1, "bigtiff": True},
               "zip": {"rowsperstrip": 16, "compression": "zlib", "predictor": dtype != np.float32},
               "zip-tiles": {"tile": (16, 32), "compression": "zlib"}}
    expected = {}
    for picture, (stored, pixels, kind) in pictures.items():
        for layout, options in layouts.items():
            name = f"{picture}-{layout}.tif"
            tifffile.imwrite(name, stored, byteorder=order, **kind, **options)
            expected[name] = pixels
    assert_plays(expected)


def test_tiff_in_every_lossless_compression():
    expected = {}
    for dtype, options in [
            (np.uint16, "-c lzw"), (np.uint16, "-B -c lzw:2"), (np.uint8, "-c lzw:2"),
            (np.uint16, "-c packbits"), (np.uint16, "-c zstd"), (np.uint8, "-c lzma"),
            (np.float32, "-c zip:3"), (np.uint16, "-t -w 16 -l 16 -c lzw"),
            (np.uint8, "-p separate -c lzw"), (np.uint8, "-f lsb2msb -c none")]:
        name = f"{len(expected)}.tif"
        expected[name] = noise(dtype, 3)
        tifffile.imwrite("plain.tif", expected[name], photometric="rgb")
        assert run(["tiffcp", *options.split(), "plain.tif", name]).returncode == 0
    assert_plays(expected)


def test_tiff_with_other_kinds_of_sample():
    expected = {}
    for dtype in np.uint8, np.uint16:
        name = f"white-is-zero-{dtype.__name__}.tif"
        tifffile.imwrite(name, noise(dtype), photometric="miniswhite", byteorder=">")
        expected[name] = np.iinfo(dtype).max - noise(dtype)
    for dtype in np.int8, np.int16, np.int32, np.uint32, np.float64:
        name = f"{dtype.__name__}.tif"
        tifffile.imwrite(name, noise(dtype), byteorder=">")
        expected[name] = noise(dtype).astype(np.float32)

    palette = np.random.default_rng(4).integers(0, 65536, (256, 3)).astype(np.uint16)
    tifffile.imwrite("deep-palette.tif", noise(np.uint8), colormap=palette.T)
    expected["deep-palette.tif"] = palette[noise(np.uint8)]
    indexed = Image.fromarray(noise(np.uint8, 3)).quantize()
    indexed.save("palette.tif")
    expected["palette.tif"] = np.array(indexed.convert("RGB"))
    Image.fromarray(noise(np.uint8, 2)).save("grey-alpha.tif")
    expected["grey-alpha.tif"] = noise(np.uint8, 2)[..., 0]
    Image.fromarray(noise(np.uint8) > 127).save("fax.tif", compression="group4")
    expected["fax.tif"] = np.where(noise(np.uint8) > 127, 255, 0).astype(np.uint8)
    Image.fromarray(noise(np.uint8, 3)).save("plain.tif")
    assert run("tiffcp -c jpeg -r 16 plain.tif jpeg.tif".split()).returncode == 0
    with Image.open("jpeg.tif") as lossy:
        expected["jpeg.tif"] = np.array(lossy.convert("RGB"))
    assert_plays(expected)


@pytest.mark.parametrize("interlace", [False, True])
def test_png_of_every_colour_type_and_depth(interlace):
    expected = {}

    def write(name, stored, **options):
        with open(name, "wb") as out:
            png.Writer(stored.shape[1], len(stored), interlace=interlace, **options).write(
                out, stored.reshape(len(stored), -1).tolist())

    for bits, dtype in (8, np.uint8), (16, np.uint16):
        for channels in 1, 2, 3, 4:
            name, stored = f"{bits}-{channels}.png", noise(dtype, channels)
            write(name, stored, bitdepth=bits, greyscale=channels < 3, alpha=channels % 2 == 0,
                  gamma=0.5)
            expected[name] = stored[..., 0] if channels < 3 else stored[..., :3]
    for bits in 1, 2, 4, 8:
        levels = noise(np.uint8, bits=bits)
        write(f"grey-{bits}.png", levels, bitdepth=bits, greyscale=True, transparent=1)
        expected[f"grey-{bits}.png"] = levels * np.uint8(255 // (2**bits - 1))
        palette = np.random.default_rng(5).integers(0, 256, (2**bits, 4)).astype(np.uint8)
        write(f"palette-{bits}.png", levels, bitdepth=bits, palette=palette.tolist())
        expected[f"palette-{bits}.png"] = palette[levels][..., :3]
    # So small that some of the seven passes are empty.
    for height, width in (1, 1), (1, 9), (9, 1), (3, 2):
        name = f"{height}-by-{width}.png"
        expected[name] = noise(np.uint16)[:height, :width]
        write(name, expected[name], bitdepth=16, greyscale=True)
    assert_plays(expected)


def test_pnm_and_a_name_that_misleads():
    expected = {"grey.pgm": noise(np.uint8), "colour.ppm": noise(np.uint8, 3),
                "deep.pgm": noise(np.uint16), "PNG-INSIDE.TIF": noise(np.uint8),
                "bits.pbm": np.where(noise(np.uint8) > 127, 255, 0).astype(np.uint8)}
    for name in "grey.pgm", "colour.ppm":
        Image.fromarray(expected[name]).save(name)
    Image.fromarray(noise(np.uint16).astype(np.int32)).save("deep.pgm")
    Image.fromarray(noise(np.uint8) > 127).save("bits.pbm")
    Image.fromarray(noise(np.uint8)).save("PNG-INSIDE.TIF", "PNG")
    assert_plays(expected)


def test_spectra_as_spreadsheets_and_spectrometers_save_them():
    spectra = np.random.default_rng(6).integers(0, 65536, (3, 80)) / np.float32(4)
    wavelengths = np.polyval([2e-5, 0.45, 340.5], np.arange(80))
    table = np.vstack([wavelengths, spectra])
    names = []
    for way, numbers in ("rows", table), ("columns", table.T):
        for name, encoding, options in [
                ("plain.csv", "ascii", {"delimiter": ","}),
                ("EXCEL.CSV", "utf-8-sig", {"delimiter": ",", "newline": "\r\n"}),
                ("unicode.txt", "utf-16", {"delimiter": "\t", "newline": "\r\n"}),
                ("german.csv", "cp1252", {"delimiter": ";", "header": "Lampe 2 bei 25 °C"}),
                ("program.txt", "ascii", {"delimiter": "\t", "fmt": "%.9E",
                                          "header": "Integration Time (usec): 1000\nBoxcar: 0\n"
                                          ">>>>>Begin Spectral Data<<<<<",
                                          "footer": ">>>>>End Spectral Data<<<<<"})]:
            np.savetxt("table", numbers, **{"fmt": "%.6f", "comments": "", **options},
                       encoding="utf-8")
            content = Path("table").read_bytes().decode()
            names.append(f"{way}-{name}")
            Path(names[-1]).write_bytes(
                (content.replace(".", ",") if ";" in content else content).encode(encoding))
    for name, blocks in play(names).items():
        assert np.array_equal(to_array(blocks), spectra), name
        fitted = blocks[0].format.description.split("wavelengths=[")[1].split("]")[0]
        assert np.array(fitted.split(","), float) == pytest.approx([340.5, 0.45, 2e-5], 1e-4), name


def test_properties_settle_what_a_table_leaves_open():
    Path("in.txt").write_text("5\t1,500\t8\n6\t3\t9\n")
    assert "decimal-mark" in refusal("linefilesrc location=in.txt ! fakesink")
    launch("linefilesrc location=in.txt decimal-mark=comma table-layout=columns "
           "table-axis=wavelengths ! linefilesink location=out.tif")
    assert tifffile.imread("out.tif").tolist() == [[1.5, 3], [8, 9]]


def test_of_several_pictures_the_first_is_played_with_a_warning():
    tifffile.imwrite("in.tif", np.stack([noise(np.uint8), ~noise(np.uint8)]))
    assert "Only the first" in launch("linefilesrc location=in.tif ! linefilesink location=out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), noise(np.uint8))


def png_of_size(width, height):
    def chunk(body):
        return struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    return (png.signature + chunk(b"IHDR" + struct.pack(">IIBBBBB", width, height, 16, 2, 0, 0, 1))
            + chunk(b"IDAT" + zlib.compress(bytes(100))) + chunk(b"IEND"))


def tiff_of_size(width, height, **tags):
    tags = {256: width, 257: height, 258: 16, 262: 1, 273: 8, 279: 100,
            **{tifffile.TIFF.TAGS[name]: value for name, value in tags.items()}}
    return (struct.pack("<2sHIH", b"II", 42, 8, len(tags))
            + b"".join(struct.pack("<HHII", tag, 4, 1, tags[tag]) for tag in sorted(tags))
            + bytes(200))


@pytest.mark.parametrize("content, cause", [
    (b"", "is empty"),
    (b"GIF89a\1\0\1\0", "not a TIFF, PNG, BMP, JPEG or PNM"),
    (lscan.write([]), "linestreamdec"),
    (png_of_size(2**31 - 1, 1), "The limits are"),
    (png_of_size(2**20, 2**31 - 1), "cannot hold"),
    (tiff_of_size(2**20 + 1, 1), "The limits are"),
    (tiff_of_size(2**20, 2**31 - 1), "cannot hold"),
    (tiff_of_size(4, 4, TileWidth=2**16, TileLength=2**16, Compression=8), "too large"),
    (tiff_of_size(4, 4, PhotometricInterpretation=5, SamplesPerPixel=4), "CMYK"),
], ids=lambda value: value if isinstance(value, str) else "")
def test_what_cannot_be_played_is_refused_before_the_output_is_touched(content, cause):
    Path("in.dat").write_bytes(content)
    Path("out.tif").write_text("old")
    printed = refusal("linefilesrc location=in.dat ! linefilesink location=out.tif")
    assert cause in printed and '"in.dat"' in printed
    assert Path("out.tif").read_text() == "old"


def test_the_widest_line_passes_through_every_format():
    line = np.random.default_rng(7).integers(0, 65536, (1, 2**20), np.uint16)
    tifffile.imwrite("in.tif", line)
    for source, sink in ("in.tif", "a.png"), ("a.png", "a.csv"), ("a.csv", "out.tif"):
        launch(f"linefilesrc location={source} ! linestreamenc ! linestreamdec "
               f"! linefilesink location={sink}")
    assert np.array_equal(tifffile.imread("out.tif"), line)


@pytest.mark.parametrize("settings, cause", [
    ("", "Set location"),
    ("location=missing.tif", '"missing.tif": No such file'),
    ("location=.", "Is a directory"),
    ("location=in.tif line-rate=1e-12", "Set line-rate"),
    ("location=wide.tif lines-per-buffer=16777216", "too large"),
])
def test_bad_settings_are_refused(settings, cause):
    tifffile.imwrite("in.tif", noise(np.uint8))
    tifffile.imwrite("wide.tif", np.zeros((1, 1024), np.uint16))
    assert cause in refusal(f"linefilesrc {settings} ! fakesink")


def test_the_lines_before_damage_are_delivered():
    tifffile.imwrite("in.tif", noise(np.uint16), compression="zlib", rowsperstrip=16)
    os.truncate("in.tif", os.path.getsize("in.tif") - 100)
    assert "truncated or damaged" in refusal(
        "linefilesrc location=in.tif lines-per-buffer=5 ! queue ! linefilesink location=out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), noise(np.uint16)[:32])


@pytest.mark.parametrize("width", [1, 1001])
def test_an_uncompressed_tiff_gives_every_whole_line_before_its_end(width):
    lines = np.random.default_rng(4).integers(0, 65536, (40, width, 3), dtype=np.uint16)
    tifffile.imwrite("in.tif", lines, photometric="rgb", byteorder=">", rowsperstrip=12)
    os.truncate("in.tif", os.path.getsize("in.tif") - 1)
    assert "line 39 is missing" in refusal(
        "linefilesrc location=in.tif ! linefilesink location=out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), lines[:39])


def test_a_version_1_description_still_opens():
    # These are the bytes of release 0.1: never write them anew.
    stored = ('gst-linescan description 1\nlinescan-width=35\nlinescan-black-level=[3120.25,7]\n'
              'linescan-future="%C2%B5"\nlinescan-line-rate=250.0\nlinescan-pixel-pitch=7.8\n'
              'linescan-sensor="ccd181"\nlinescan-taps=2\n')
    tifffile.imwrite("in.tif", noise(np.uint16), description=stored, metadata=None)
    text = PngInfo()
    text.add_text("Description", stored)
    Image.fromarray(noise(np.uint16)).save("in.png", pnginfo=text)
    np.savetxt("in.csv", noise(np.uint16), "%d", ",",
               header=stored.replace(",", " ") + 'linescan-table-pixels="gray16"')
    for blocks in play(["in.tif", "in.png", "in.csv"]).values():
        assert np.array_equal(to_array(blocks), noise(np.uint16))
        assert blocks[0].format.rate == 250
        assert blocks[0].format.description.splitlines() == [
            line for line in stored.splitlines()[1:] if "line-rate" not in line]


def peak_bytes(pipeline):
    # AddressSanitizer would keep what has been freed.
    sanitizer = os.environ.get("ASAN_OPTIONS", "") + ":quarantine_size_mb=0"
    done = run(["/usr/bin/time", "--format=%M", *command(pipeline, "-q")],
               env={**os.environ, "ASAN_OPTIONS": sanitizer})
    assert done.returncode == 0, done.stdout
    return 1024 * int(done.stdout)


@pytest.mark.parametrize("output, lines", [
    ("out.tif", 16384), ("out.tif compression=deflate", 16384), ("out.png", 16384),
    ("out.csv", 4096)])
def test_memory_stays_flat_both_ways(output, lines):
    def peaks(count):
        return np.array([
            peak_bytes(f"filesrc location=/dev/zero blocksize=16384 num-buffers={count // 8} "
                       "! video/x-raw,format=GRAY16_LE,width=1024,height=8,framerate=1/1 "
                       f"! linefilesink location={output}"),
            peak_bytes(f"linefilesrc location={output.split()[0]} ! fakesink")])
    short = peaks(256)
    assert (peaks(lines) - short < lines * 2048 / 4).all()
