#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""check_fit.py REPORT [THROUGHPUT]: judges nextpnr's report, then runs the throughput program."""
import json
import subprocess
import sys

CLOCK_MHZ = 60
# The FT232H's outputs settle up to 9 ns after the clock edge. nextpnr takes no such constraint.
INPUT_BUDGET_NS = 1000 / CLOCK_MHZ - 9
RESOURCES = {"ICESTORM_LC": "Logic cells", "ICESTORM_RAM": "Block RAMs"}


def main(report_path: str, *throughput: str) -> int:
    with open(report_path, encoding="utf-8") as file:
        report = json.load(file)
    print("iCE40HX8K-CT256")
    for key, name in RESOURCES.items():
        use = report["utilization"][key]
        print(f"{name}: {use['used']} of {use['available']}")

    clock_mhz = min(clock["achieved"] for clock in report["fmax"].values())
    input_ns = max(sum(part["delay"] for part in path["path"])
                   for path in report["critical_paths"] if path["from"] == "<async>")
    print(f"Highest clock: {clock_mhz:.1f} MHz, of {CLOCK_MHZ} needed")
    print(f"Slowest input: {input_ns:.1f} ns, of {INPUT_BUDGET_NS:.1f} allowed", flush=True)
    if clock_mhz < CLOCK_MHZ or input_ns > INPUT_BUDGET_NS:
        print("The design is too slow. nextpnr.log, beside the report, has the critical paths.")
        return 1
    if not throughput:
        print("The throughput was not simulated: that needs Verilator and -Dgateware=enabled.")
        return 0
    return subprocess.run(throughput, check=False).returncode


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
