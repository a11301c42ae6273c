"""Counts the 6x10 pentomino tilings with the `exact-cover` package (dancing links)."""

import exact_cover
import numpy

CROSS = ".x./xxx/.x."
SHAPES = [".xx/xx./.x.", "xxxxx", "xxxx/x...", "xx../.xxx", "xx/xx/x.", "xxx/.x./.x."]
SHAPES += ["x.x/xxx", "x../x../xxx", "x../xx./.xx", CROSS, "xxxx/.x..", "xx./.x./.xx"]
BOARD = {(r, c): 12 + 10 * r + c for r in range(6) for c in range(10)}

places = set()
for piece, shape in enumerate(SHAPES):
    cells = [(r, c) for r, line in enumerate(shape.split("/")) for c, mark in enumerate(line) if mark == "x"]
    for turn in range(8):
        cells = [(r, -c) if turn % 2 else (c, r) for r, c in cells]
        for top, left in BOARD:
            moved = [(top + r - cells[0][0], left + c - cells[0][1]) for r, c in cells]
            # The cross keeps to one quarter of the board, which leaves one of each four mirror images.
            is_image = shape == CROSS and (sum(r for r, _ in moved) > 5 * 2 or sum(c for _, c in moved) > 5 * 4)
            if all(cell in BOARD for cell in moved) and not is_image:
                places.add(frozenset([piece, *(BOARD[cell] for cell in moved)]))
matrix = numpy.array([[column in place for column in range(72)] for place in sorted(places, key=sorted)], dtype=bool)
print(4 * exact_cover.get_solution_count(matrix))
