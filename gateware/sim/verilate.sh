#!/usr/bin/env bash
# SPDX-License-Identifier: LGPL-2.1-or-later
# verilate.sh VERILATOR FOLDER ARGUMENT...
# Lints the design and writes Vbridge.h and Vbridge_all.cpp. Verilator's own files have names that
# Meson cannot foresee, and they compile fastest as one, together with its run-time library.
set -euo pipefail
verilator=$1 folder=$2
shift 2

rm -rf "$folder/verilated"
"$verilator" --cc -Wall -O3 --x-assign fast --top-module bridge --Mdir "$folder/verilated" "$@"
cd "$folder"
cp verilated/Vbridge.h .
printf '#include "%s"\n' verilated/*.cpp verilated.cpp verilated_threads.cpp >Vbridge_all.cpp
