# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs the product as a user would."""
import os
import shlex
import subprocess
import sys
import textwrap
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("LINESCAN_BUILD_DIR", SOURCE / "build"))
SENSORS = ["elis-1024", "kli-8023", "ccd181", "amis-721250"]
FAULT_SIGNS = ["CRITICAL", "Sanitizer", "runtime error", "Leaks detected"]


def command(pipeline, *options):
    return ["gst-launch-1.0", *options, *shlex.split(pipeline)]


def run(arguments, timeout=240, **keywords):
    """Returns the finished process, with both of its streams in `stdout`."""
    done = subprocess.run([str(argument) for argument in arguments], stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT, encoding="utf-8", errors="replace",
                          timeout=timeout, check=False, **keywords)
    assert not any(sign in done.stdout for sign in FAULT_SIGNS), done.stdout
    return done


def launch(pipeline, *options, wrapper=(), **keywords):
    """Runs a pipeline that must succeed, and returns what it printed."""
    done = run([*wrapper, *command(pipeline, *options)], **keywords)
    assert done.returncode == 0, done.stdout
    return done.stdout


def run_application(code, wrapper=()):
    """Runs Python code that must succeed, with `Gst` and `Pipeline` from application.py."""
    start = (f"import sys; sys.path.insert(0, {str(Path(__file__).parent)!r})\n"
             "from application import Gst, Pipeline\n")
    done = run([*wrapper, sys.executable, "-B", "-c", start + textwrap.dedent(code)])
    assert done.returncode == 0, done.stdout
    return done.stdout


def refusal(pipeline, *options, wrapper=(), **keywords):
    """Runs a pipeline that must end with an error, not a crash, and returns what it printed."""
    done = run([*wrapper, *command(pipeline, *options)], **keywords)
    assert done.returncode in (1, 255) and "ERROR" in done.stdout, done.stdout
    return done.stdout
