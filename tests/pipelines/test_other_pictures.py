# SPDX-License-Identifier: LGPL-2.1-or-later
"""Other programs' pictures look and measure as they do there, and damage never passes as pixels."""
import io
import struct
import zlib
from pathlib import Path

import numpy as np
import png
import pytest
import tifffile
from PIL import Image, ImageOps

from launch import launch, refusal, run
from played import HEIGHT, WIDTH, assert_plays, noise, play, to_array

ORIENTATION = 274
GREY, COLOUR = noise(np.uint8), noise(np.uint8, 3)


def seen(name):
    """What Pillow shows."""
    with Image.open(name) as picture:
        return np.array(ImageOps.exif_transpose(picture))


def exif_with(tags):
    exif = Image.Exif()
    exif.update(tags)
    return exif


def copy(pairs):
    return launch(" ".join(f"linefilesrc location={source} ! linefilesink location={target}"
                           for source, target in pairs))


def bmp(pixels, bits, palette=(), height=HEIGHT, width=WIDTH, compression=0, gap=0, masks=b""):
    """By Microsoft's description of BITMAPINFOHEADER, for the kinds that Pillow does not write."""
    table = masks + b"".join(bytes([blue, green, red, 0]) for red, green, blue in palette)
    start = 54 + len(table) + gap
    return (struct.pack("<2sI4xIIiiHHIIiiII", b"BM", start + len(pixels), start, 40, width, height,
                        1, bits, compression, len(pixels), 0, 0, len(palette), 0)
            + table + b"\x55" * gap + pixels)


def padded(rows):
    return b"".join(row.tobytes() + bytes(-row.nbytes % 4) for row in rows)


def test_all_eight_orientations():
    expected = {}
    for turn in range(1, 9):
        exif = exif_with({ORIENTATION: turn})
        for name, pixels in (f"{turn}.jpg", COLOUR), (f"{turn}.png", GREY):
            Image.fromarray(pixels).save(name, exif=exif)
            expected[name] = seen(name)
        places = Image.fromarray(np.arange(GREY.size, dtype=np.int32).reshape(GREY.shape))
        places.info["exif"] = exif.tobytes()
        deep = noise(np.uint16, 3)
        tifffile.imwrite(f"{turn}.tif", deep, extratags=[(ORIENTATION, "H", 1, turn)])
        expected[f"{turn}.tif"] = deep.reshape(-1, 3)[np.array(ImageOps.exif_transpose(places))]
    assert np.array_equal(expected["6.png"], np.rot90(GREY, -1))
    assert_plays(expected)


def test_a_turned_recording_loses_its_description_with_a_warning():
    launch("linescansrc resolution=128 num-lines=128 ! linefilesink location=in.tif")
    assert run("tiffset -s 274 2 in.tif".split()).returncode == 0
    assert "description is ignored" in copy([("in.tif", "out.tif")])
    with tifffile.TiffFile("out.tif") as out:
        assert "sensor" not in out.pages[0].description
        assert np.array_equal(out.asarray(), tifffile.imread("in.tif")[:, ::-1])


def test_the_resolution_survives_a_copy():
    picture = Image.fromarray(GREY)
    expected = dict.fromkeys(["in.tif", "in.png", "in.bmp", "in.jpg"], (300, 150))
    for name in expected:
        picture.save(name, dpi=(300, 150))
    picture.save("turned.jpg", exif=exif_with({ORIENTATION: 6, 282: 300, 283: 150, 296: 2}))
    picture.save("none.jpg", exif=exif_with({ORIENTATION: 1}))
    tifffile.imwrite("cm.tif", GREY, resolution=(100, 50), resolutionunit="CENTIMETER")
    tifffile.imwrite("imagej.tif", GREY, imagej=True, resolution=(0.1, 0.2),
                     metadata={"unit": "um"})
    tifffile.imwrite("none.tif", GREY, resolution=(2, 1), resolutionunit="NONE")
    expected.update({"turned.jpg": (150, 300), "cm.tif": (254, 127), "imagej.tif": (2540, 5080),
                     "none.jpg": None, "none.tif": None})
    printed = copy((name, name + end) for name in expected for end in (".tif", ".png"))
    assert "WARNING" not in printed
    for name, dpi in expected.items():
        # PNG counts whole pixels a metre.
        for end, tolerance in (".tif", 1e-3), (".png", 0.013):
            with Image.open(name + end) as out:
                stated = out.info.get("dpi") and [float(value) for value in out.info["dpi"]]
                assert stated == (dpi and pytest.approx(dpi, abs=tolerance)), name + end


def test_a_resolution_is_not_taken_for_more_than_it_is():
    Image.fromarray(GREY[:36]).save("in.png", dpi=(72, 72))
    launch("linefilesrc location=in.png line-rate=10 ! linefilesink location=out.csv "
           "linefilesrc location=in.png ! linendro reads=2 ! linefilesink location=halved.png")
    assert "#" not in Path("out.csv").read_text()
    with Image.open("halved.png") as out:
        assert out.height == 18 and "dpi" not in out.info


def test_the_picture_behind_a_preview_is_read():
    with tifffile.TiffWriter("child.tif") as out:
        out.write(COLOUR[::4, ::4], subfiletype=1, subifds=2, extratags=[(ORIENTATION, "H", 1, 4)])
        out.write(GREY[::2, ::2], subfiletype=1)
        out.write(GREY, compression="zlib")
    with tifffile.TiffWriter("next.tif") as out:
        out.write(COLOUR[::4, ::4], subfiletype=1)
        out.write(GREY, tile=(16, 16))
    with tifffile.TiffWriter("pyramid.tif") as out:
        out.write(GREY, subifds=1)
        out.write(GREY[::2, ::2], subfiletype=1)
    tifffile.imwrite("alpha.tif", np.dstack([GREY, ~GREY]), extrasamples=["unassalpha"])
    expected = {"child.tif": GREY[::-1], "next.tif": GREY, "pyramid.tif": GREY, "alpha.tif": GREY}
    assert "WARNING" not in copy((name, f"out-{name}") for name in expected)
    for name, pixels in expected.items():
        assert np.array_equal(tifffile.imread(f"out-{name}"), pixels), name


def test_what_is_left_unread_gives_a_warning():
    stack = np.stack([GREY, ~GREY, GREY // 2])
    grey = {"photometric": "minisblack"}
    tifffile.imwrite("imagej.tif", stack, imagej=True, truncate=True)
    tifffile.imwrite("shaped.tif", stack, truncate=True, **grey)
    tifffile.imwrite("volume.tif", stack, volumetric=True, **grey)
    tifffile.imwrite("planes.tif", stack, planarconfig="separate", **grey)
    tifffile.imwrite("bands.tif", np.dstack(stack), planarconfig="contig", **grey)
    for name, first, second in ("child.tif", {}, grey), ("raw.tif", {"subfiletype": 1},
                                                         {"photometric": "cfa"}):
        with tifffile.TiffWriter(name) as out:
            out.write(GREY, subifds=1, **first)
            out.write(~GREY, **second)
    for name in "animated.png", "stereo.mpo":
        Image.fromarray(GREY).save(name, save_all=True, append_images=[Image.fromarray(~GREY)])
    causes = {**dict.fromkeys(["imagej.tif", "shaped.tif", "volume.tif", "child.tif",
                               "animated.png", "stereo.mpo"], "holds several pictures"),
              "planes.tif": "holds 3 bands", "bands.tif": "holds 3 bands",
              "raw.tif": "holds a picture that is neither grey nor RGB"}
    printed = copy((name, f"{name}.tif") for name in causes)
    for name, cause in causes.items():
        assert f'"{name}" {cause}' in printed
        first = seen(name) if name == "stereo.mpo" else GREY
        assert np.array_equal(tifffile.imread(f"{name}.tif"), first), name
    assert "holds 3 bands" in launch("linescansrc sim-scene=bands.tif num-lines=1 ! fakesink")


def test_a_grey_palette_gives_grey():
    levels = np.random.default_rng(1).permutation(256).astype(np.uint8)
    indexed = Image.fromarray(GREY, "P")
    indexed.putpalette(levels.repeat(3).tobytes())
    expected = dict.fromkeys(["in.tif", "in.png", "in.bmp"], levels[GREY])
    for name in expected:
        indexed.save(name)
    deep = levels.astype(np.uint16) * 251
    tifffile.imwrite("deep.tif", GREY, colormap=np.stack([deep] * 3))
    with open("interlaced.png", "wb") as out:
        png.Writer(WIDTH, HEIGHT, bitdepth=2, interlace=True, gamma=0.5,
                   palette=[(level,) * 3 for level in levels[:4]]).write(out, (GREY % 4).tolist())
    assert_plays({**expected, "deep.tif": deep[GREY], "interlaced.png": levels[GREY % 4]})


def test_bmp_of_every_kind():
    indexed = Image.fromarray(COLOUR).quantize(100)
    for name, picture in [("grey", Image.fromarray(GREY)), ("rgb", Image.fromarray(COLOUR)),
                          ("rgba", Image.fromarray(np.dstack([COLOUR, GREY]))),
                          ("bits", Image.fromarray(GREY > 127)), ("indexed", indexed)]:
        picture.save(f"{name}.bmp")
    expected = {"grey.bmp": GREY, "rgb.bmp": COLOUR, "rgba.bmp": COLOUR,
                "bits.bmp": (GREY > 127) * np.uint8(255),
                "indexed.bmp": np.array(indexed.convert("RGB"))}

    ramp = [(level,) * 3 for level in range(256)]
    runs = b"".join(b"".join(bytes([1, level]) for level in row) + b"\0\0" for row in GREY[::-1])
    nibbles = GREY[:, :34] % 16
    for name, content, pixels in [
            ("top-down", bmp(padded(GREY), 8, ramp, height=-HEIGHT), GREY),
            ("gap", bmp(padded(GREY[::-1]), 8, ramp, gap=970), GREY),
            ("rgb-gap", bmp(padded(COLOUR[::-1, :, ::-1]), 24, ramp), COLOUR),
            ("runs", bmp(runs + b"\0\1", 8, ramp, compression=1), GREY),
            ("nibbles", bmp(padded(nibbles[::-1, ::2] * 16 + nibbles[::-1, 1::2]), 4, ramp[::17],
                            width=34), nibbles * 17),
            ("masks", bmp(padded(np.dstack([GREY, COLOUR[..., ::-1]])[::-1]), 32, compression=3,
                          masks=struct.pack("<3I", 255 << 24, 255 << 16, 255 << 8), gap=6), COLOUR),
            ("os2", struct.pack("<2sI4xIIHHHH", b"BM", 0, 794, 12, WIDTH, HEIGHT, 1, 8)
             + np.uint8(ramp).tobytes() + padded(GREY[::-1]), GREY)]:
        Path(f"{name}.bmp").write_bytes(content)
        expected[f"{name}.bmp"] = pixels
    Path("table.csv").write_text("BMP280 readings\n1,2,3\n4,5,6\n")
    assert_plays({**expected, "table.csv": np.uint16([[1, 2, 3], [4, 5, 6]])})


def test_jpeg_of_every_kind():
    kinds = {"plain": {}, "full": {"subsampling": 0}, "progressive": {"progressive": True},
             "profile": {"icc_profile": bytes(100_000), "comment": bytes(40_000)}}
    expected = {}
    for kind, options in kinds.items():
        for pixels in GREY, COLOUR:
            name = f"{kind}-{pixels.ndim}.jpg"
            Image.fromarray(pixels).save(name, **options)
            expected[name] = seen(name)
    assert_plays(expected)
    Image.fromarray(COLOUR).convert("CMYK").save("cmyk.jpg")
    assert "CMYK" in refusal("linefilesrc location=cmyk.jpg ! fakesink")


@pytest.mark.parametrize("kind", ["bmp", "jpg"])
def test_bmp_and_jpeg_serve_as_reference_and_scene(kind):
    Image.fromarray(GREY // 4).save(f"dark.{kind}")
    dark = seen(f"dark.{kind}")
    Image.fromarray(dark).save("same.png")
    Image.fromarray(np.full((2, WIDTH), 200, np.uint8)).save("in.png")
    scan = "linescansrc resolution=128 sim-noise-seed=1 num-lines=20"
    launch(f"linefilesrc location=in.png ! linedarkflat dark=dark.{kind} "
           f"! linefilesink location=out.tif {scan} sim-scene=dark.{kind} "
           f"! linefilesink location=a.tif {scan} sim-scene=same.png ! linefilesink location=b.tif")
    assert np.abs(tifffile.imread("out.tif") - (200 - dark.mean(0))).max() <= 0.5
    assert np.array_equal(tifffile.imread("a.tif"), tifffile.imread("b.tif"))


def test_white_is_zero_numbers_keep_their_values():
    kinds = {"float.tif": np.float32, "signed.tif": np.int16}
    for name, dtype in kinds.items():
        tifffile.imwrite(name, noise(dtype), photometric="miniswhite")
    printed = copy((name, f"out-{name}") for name in kinds)
    for name, dtype in kinds.items():
        assert f'"{name}" is marked white-is-zero' in printed
        assert np.array_equal(tifffile.imread(f"out-{name}"), noise(dtype))


def test_png_chunks_behind_the_pixels_count():
    stored = b'gst-linescan description 1\nlinescan-width=35\nlinescan-sensor="ccd181"\n'
    *start, end = png.Reader(bytes=saved(GREY, "PNG")).chunks()
    late = {"plain.png": (b"tEXt", b"Description\0" + stored),
            "packed.png": (b"zTXt", b"Description\0\0" + zlib.compress(stored)),
            "unicode.png": (b"iTXt", b"Description\0\0\0\0\0" + stored)}
    for name, chunk in late.items():
        with open(name, "wb") as out:
            png.write_chunks(out, [*start, (b"tEXt", b"Description\0A cat"), chunk, end])
    Path("unended.png").write_bytes(Path("plain.png").read_bytes()[:-12])
    for name, blocks in play([*late, "unended.png"]).items():
        assert 'sensor="ccd181"' in blocks[0].format.description, name
        assert np.array_equal(to_array(blocks), GREY), name


def saved(pixels, kind, **options):
    out = io.BytesIO()
    Image.fromarray(pixels).save(out, kind, **options)
    return out.getvalue()


def spoilt(content, at):
    return content[:at] + b"\x5a" * 40 + content[at + 40:]


@pytest.mark.parametrize("content", [
    saved(GREY, "JPEG")[:-100], saved(GREY, "JPEG", progressive=True)[:-100],
    spoilt(saved(GREY, "JPEG"), 400), spoilt(saved(GREY, "PNG", compress_level=0), 60),
    saved(GREY, "BMP")[:-1], saved(GREY, "BMP")[:30],
    bmp(b"\2\0\0\0\1\0", 8, [(9, 9, 9)], height=2, width=2, compression=1),
    bmp(b"\0\1\0\0", 8, [(9, 9, 9)], height=1, width=2),
    bmp(bytes(100), 24, height=2**31 - 1, width=2**20),
], ids=["jpeg cut", "progressive cut", "jpeg", "png", "bmp cut", "bmp header cut", "bmp runs cut",
        "bmp index", "bmp size"])
def test_damage_gives_an_error_and_no_pixels(content):
    Path("in.dat").write_bytes(content)
    assert "truncated or damaged" in refusal(
        "linefilesrc location=in.dat ! linefilesink location=out.tif")
    assert not Path("out.tif").exists()


@pytest.mark.parametrize("options, shape", [
    ("-c jpeg -r 32", (96, 64)), ("-c jpeg -t -w 64 -l 32", (96, 64)), ("-c zip -r 32", (96, 64)),
    ("-c g4 -r 32", (96, 64)), ("-c jpeg:10 -r 1040", (2080, 4096))])
def test_of_a_damaged_tiff_only_the_strips_before_the_damage_come(options, shape):
    pixels = np.random.default_rng(2).integers(0, 256, shape, np.uint8)
    Image.fromarray(pixels > 127 if "g4" in options else pixels).save("plain.tif")
    assert run(["tiffcp", *options.split(), "plain.tif", "in.tif"]).returncode == 0
    with Image.open("in.tif") as picture:
        right = np.array(picture.convert("L"))
    with tifffile.TiffFile("in.tif") as tiff:
        at = tiff.pages[0].dataoffsets[1] + tiff.pages[0].databytecounts[1] // 4
    content = Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(content[:at] + b"\0\0\0\xff\xd9" + content[at + 5:])
    assert "truncated or damaged" in refusal(
        "linefilesrc location=in.tif ! linefilesink location=out.tif")
    assert np.array_equal(tifffile.imread("out.tif"), right[:int(options.split()[-1])])


@pytest.mark.parametrize("layout", [{}, {"tile": (48, 48)}])
def test_a_deflate_checksum_is_tested_even_behind_surplus_pixels(layout):
    tifffile.imwrite("in.tif", GREY, compression="zlib", **layout)
    with tifffile.TiffFile("in.tif") as tiff:
        at = tiff.pages[0].dataoffsets[0]
    longer = zlib.compress(bytes(3000))[:-4] + b"\1\2\3\4"
    content = Path("in.tif").read_bytes()
    Path("in.tif").write_bytes(content[:at] + longer + content[at + len(longer):])
    assert "truncated or damaged" in refusal("linefilesrc location=in.tif ! fakesink")


def test_a_highest_level_below_full_scale_is_white():
    levels = np.uint16([[0, 819, 4095, 4095]])
    Path("in.pgm").write_bytes(b"P5 4 1 4095\n" + levels.astype(">u2").tobytes())
    Path("percent.pgm").write_text("P2 4 1 100 0 20 100 100")
    tifffile.imwrite("in.tif", np.uint8([[0x00, 0x03, 0x33, 0xff, 0xff, 0xff]]), metadata=None)
    for tag, value in (256, 4), (258, 12):
        with tifffile.TiffFile("in.tif", mode="r+b") as tiff:
            tiff.pages[0].tags[tag].overwrite(value)
    copy([("in.pgm", "copy.png")])
    tifffile.imwrite("dark.tif", np.zeros_like(levels))
    tifffile.imwrite("flat.tif", np.full_like(levels, 4000))
    tifffile.imwrite("whole.tif", np.uint16([[0, 13107, 65535, 65535]]))
    tifffile.imwrite("bare.tif", levels)
    # A fifth is 124 in sRGB. The flat takes 4000 to 0.9, and so 819 to 0.184, which is 119.
    fifth = [0, 124, 255, 255]
    chains = {"in.pgm": fifth, "percent.pgm": fifth, "in.tif": fifth, "copy.png": fifth,
              "in.pgm ! linedarkflat dark=dark.tif": fifth,
              "in.pgm ! linedarkflat dark=dark.tif flat=flat.tif": [0, 119, 255, 255],
              "bare.tif": [0, 29, 71, 71]}
    launch(" ".join(f"linefilesrc location={chain} ! linelevels ! linefilesink location={index}.tif"
                    for index, chain in enumerate(chains)))
    for index, (chain, expected) in enumerate(chains.items()):
        assert tifffile.imread(f"{index}.tif").tolist() == [expected], chain

    scan = "linescansrc resolution=128 sim-noise-seed=1 num-lines=4"
    for one, other in [
            ("linefilesrc location=in.pgm ! lineplot",
             "linefilesrc location=bare.tif ! lineplot bits=12"),
            (f"{scan} sim-scene=in.pgm", f"{scan} sim-scene=whole.tif")]:
        launch(f"{one} ! linefilesink location=a.tif {other} ! linefilesink location=b.tif")
        assert np.array_equal(tifffile.imread("a.tif"), tifffile.imread("b.tif")), one
