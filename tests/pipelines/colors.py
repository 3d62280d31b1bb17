# SPDX-License-Identifier: LGPL-2.1-or-later
"""Colour by the standards' formulas, and by other programs."""
import io
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image, ImageCms
from skimage import color

from launch import launch, run

ARGYLL = Path("/usr/share/color/argyll/ref")
KLI = "linescansrc sensor=kli-8023 width=512 sim-fit-region=true"
CORRECT = "linedarkflat dark=dark.tif flat=white.tif ! linergbalign"


def encoded(linear):
    linear = np.clip(linear, 0, 1)
    return np.where(linear <= 0.0031308, 12.92 * linear, 1.055 * linear**(1 / 2.4) - 0.055)


def decoded(srgb):
    return np.where(srgb <= 0.04045, srgb / 12.92, ((srgb + 0.055) / 1.055)**2.4)


def delta_e(one, other):
    """CIEDE2000 between sRGB values from 0 to 1."""
    return color.deltaE_ciede2000(color.rgb2lab(one), color.rgb2lab(other))


def save(name, values, icc=None):
    """Values from 0 to 1, as a TIFF of 16 bits."""
    tifffile.imwrite(name, np.rint(65535 * values).astype(np.uint16),
                     extratags=[(34675, 7, len(icc), icc, True)] if icc else [])


def embedded(name):
    with Image.open(name) as picture:
        return picture.info.get("icc_profile")


def viewed(name):
    """What a colour-managed viewer shows, in sRGB from 0 to 1."""
    profile = ImageCms.ImageCmsProfile(io.BytesIO(embedded(name)))
    return np.asarray(ImageCms.profileToProfile(Image.open(name), profile,
                                                ImageCms.createProfile("sRGB"))) / 255


def tool(*arguments):
    done = run(arguments)
    assert done.returncode == 0, done.stdout


def record_references(source=KLI):
    for seed, scene in enumerate(("dark", "white"), 1):
        launch(f"{source} sim-noise-seed={seed} sim-scene={scene} num-lines=64 "
               f"! linefilesink location={scene}.tif")
