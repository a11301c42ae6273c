"""Constant values, the readers of puzzle files, and the functions over constants."""

import functools
import itertools
import math
import operator
import re
from collections.abc import Callable, Iterable, Iterator
from typing import Any

Value = Any
Point = tuple[int, ...]
SIDES = [(-1, 0), (0, 1), (1, 0), (0, -1)]


class Array:
    """Items under keys. A loop goes over the items."""

    def __init__(self, entries: Iterable[tuple[Value, Value]]) -> None:
        self.entries = dict(entries)

    def __iter__(self) -> Iterator[Value]:
        return iter(self.entries.values())

    def __len__(self) -> int:
        return len(self.entries)

    def __hash__(self) -> int:
        return hash(tuple(self))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Array) and self.entries == other.entries

    @functools.cached_property
    def members(self) -> set[Value]:
        return set(self)

    @functools.cached_property
    def keys(self) -> "Array":
        return listed(self.entries)


def listed(items: Iterable[Value]) -> Array:
    return Array(enumerate(items, 1))


def read(reader: str, text: str) -> Array:
    if reader == "lines":
        return listed(listed(line.split()) for line in text.split("\n"))
    lines = [line.replace("|", " ").split() for line in text.split("\n") if line.strip() and "--+" not in line]
    has_size = len(lines) > 1 and len(lines[0]) == 2 and lines[0][0] == str(len(lines) - 1)
    rows = [list(words[0]) if len(words) == 1 else words for words in lines[has_size:]]
    if reader == "square" and len(rows) == 1:
        side = math.isqrt(len(rows[0]))
        rows = [rows[0][at * side : (at + 1) * side] for at in range(side)]
    return Array(((r, c), cell) for r, row in enumerate(rows, 1) for c, cell in enumerate(row, 1))


def shift(point: Point, by: Point) -> Point:
    return tuple(map(operator.add, point, by))


def ray(point: Point, by: Point, points: Array) -> Array:
    passed = []
    while (point := shift(point, by)) in points.members:
        passed.append(point)
    return listed(passed)


def neighbours(point: Point, points: Array) -> Array:
    return listed(other for by in SIDES if (other := shift(point, by)) in points.members)


def links(points: Array) -> Array:
    return listed((p, q) for p in points for by in SIDES[1:3] if (q := shift(p, by)) in points.members)


def orientations(points: Array) -> Array:
    shapes = []
    for down, right, order in itertools.product((1, -1), repeat=3):
        turned = sorted((down * r, right * c)[::order] for r, c in points)
        shapes.append(listed(shift(point, (-turned[0][0], -turned[0][1])) for point in turned))
    return listed(dict.fromkeys(shapes))


def is_int(text: str) -> bool:
    return re.fullmatch(r"-?\d+", text) is not None


FUNCTIONS: dict[str, Callable[..., Value]] = {
    "chars": listed,
    "cols": lambda grid: max(key[1] for key in grid.keys),
    "int": int,
    "is_int": is_int,
    "join": lambda texts, separator: separator.join(texts),
    "keys": lambda array: array.keys,
    "len": len,
    "links": links,
    "neighbours": neighbours,
    "orientations": orientations,
    "ray": ray,
    "reverse": lambda array: listed(list(array)[::-1]),
    "rows": lambda grid: max(key[0] for key in grid.keys),
    "sorted": lambda array: listed(sorted(array)),
    "split": lambda text, separator: listed(text.split(separator)),
    "unique": lambda array: listed(dict.fromkeys(array)),
}
