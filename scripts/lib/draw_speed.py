# SPDX-License-Identifier: LGPL-2.1-or-later
"""Reads docs/performance.md on standard input, and prints its table's filters as an SVG chart."""
import re
import sys

LEFT = 190
PIXELS_A_TIME = 130
ROW_HEIGHT = 34
COLORS = {"in cache": "#1f6fb2", "from memory": "#8fbfe6"}


def bar(top: int, color: str, cell: str) -> str:
    """A cell is a figure, perhaps with its target in brackets."""
    figure, *targets = map(float, re.findall(r"[\d.]+", cell))
    shapes = (f'<rect x="{LEFT}" y="{top}" width="{figure * PIXELS_A_TIME:.0f}" height="12" '
              f'fill="{color}"/>')
    for target in targets:
        shapes += f'<path d="M{LEFT + target * PIXELS_A_TIME:.0f} {top}v12" class="target"/>'
    return shapes


def main() -> None:
    cells = [line.split(" | ") for line in sys.stdin if line.startswith("| ")]
    rows = [row for row in cells if len(row) == 5 and re.match(r"[\d.]+, ", row[3])]
    bottom = 36 + ROW_HEIGHT * len(rows)
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="640" height="{bottom + 24}" '
          'font-family="sans-serif" font-size="12">')
    print("<style>.target { stroke: #c2410c; stroke-width: 3 }</style>")
    print('<rect width="100%" height="100%" fill="white"/>')
    for index, (name, color) in enumerate(COLORS.items()):
        x = LEFT + 110 * index
        print(f'<rect x="{x}" y="8" width="12" height="12" fill="{color}"/>'
              f'<text x="{x + 17}" y="18">{name}</text>')
    print(f'<path d="M{LEFT + 240} 8v12" class="target"/>'
          f'<text x="{LEFT + 248}" y="18">target</text>')
    for times in range(4):
        x = LEFT + times * PIXELS_A_TIME
        print(f'<path d="M{x} 30V{bottom}" stroke="{"black" if times == 1 else "#ccc"}"/>'
              f'<text x="{x}" y="{bottom + 15}" text-anchor="middle">'
              f'{"OpenCV, both on AVX2" if times == 1 else f"{times} ×"}</text>')
    for index, row in enumerate(rows):
        top = 36 + ROW_HEIGHT * index
        print(f'<text x="{LEFT - 8}" y="{top + 17}" text-anchor="end">{row[0][2:]}</text>')
        for place, color in enumerate(COLORS.values()):
            print(bar(top + 13 * place, color, row[1 + place]))
    print("</svg>")


if __name__ == "__main__":
    main()
