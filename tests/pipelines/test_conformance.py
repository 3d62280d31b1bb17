# SPDX-License-Identifier: LGPL-2.1-or-later
"""Every element beside the stock elements and events that users combine it with."""
import sys
from pathlib import Path

import pytest

from conformance import ELEMENTS
from launch import run, run_application


def test_every_element_is_in_the_table():
    listed = run_application("""
        for factory in Gst.Registry.get().get_feature_list(Gst.ElementFactory):
            if factory.get_plugin() and factory.get_plugin().get_source() == "gst-linescan":
                print(factory.get_name())
    """)
    assert set(listed.split()) == set(ELEMENTS)


@pytest.mark.parametrize("name", ELEMENTS)
def test_stock_neighbours(name):
    done = run([sys.executable, "-B", Path(__file__).with_name("conformance.py"), name])
    assert done.returncode == 0, done.stdout
