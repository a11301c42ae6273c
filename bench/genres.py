"""The specs of more pencil genres on published puzzles, beside CP-SAT on a first draft of each spec."""

import json
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from library import Cells, Point, count_to_two, entries, first_line, peer_time, published
from measure import ROOT, agree, bt, run
from needs import GENRES
from options import Setup
from report import verdict

Values = dict[str, Any]
# The most cells of each class of puzzles, and the seconds that one may take.
LIMITS = [(400, 2), (1000, 20), (math.inf, 60)]


def lines(values: Values, answer: Cells) -> bool:
    return all(on == (("e" if p[0] == q[0] else "s") in answer[p]) for (p, q), on in entries(values["line"]).items())


def marked(name: str, is_on: Callable[[str], bool]) -> Callable[[Values, Cells], bool]:
    return lambda values, answer: all(on == is_on(answer[p]) for p, on in entries(values[name]).items())


def written(values: Values, answer: Cells) -> bool:
    [array] = values.values()
    return {p: str(value) for p, value in entries(array).items()} == answer


def same_regions(ours: dict[Point, Any], answer: Cells) -> bool:
    pairs = {(ours[p], name) for p, name in answer.items()}
    return len(pairs) == len(set(ours.values())) == len(set(answer.values()))


def rectangles(values: Values, answer: Cells) -> bool:
    boxes = [box for _, box in values["box"]]
    owners = {(r, c): (t, u) for t, u, b, d in boxes for r in range(t, b + 1) for c in range(u, d + 1)}
    return same_regions(owners, answer)


SHADED = marked("shaded", lambda mark: mark == "x")
CHECKS: dict[str, Callable[[Values, Cells], bool]] = {
    "battleships": marked("ship", lambda mark: mark not in "-x"),
    "cave": marked("cave", lambda mark: mark == "x"),
    "galaxies": lambda values, answer: same_regions(entries(values["galaxy"]), answer),
    "numberlink": lines,
    "shikaku": rectangles,
    "tents": marked("tent", lambda mark: mark == "o"),
    "yajilin": lambda values, answer: SHADED(values, answer) and lines(values, answer),
} | dict.fromkeys(["heyawake", "kurodoko", "norinori", "tapa"], SHADED)


def check_answer(genre: str, puzzle: Path) -> None:
    values = first_line(run(bt("run", genre, "--input", puzzle, "--format", "json")))["values"]
    is_published = CHECKS.get(genre, written)(values, published(puzzle.with_suffix(".sol")))
    agree(f"{puzzle}: {json.dumps(values)[:200]}", is_published, True)


def limit_of(puzzle: Path) -> int:
    height, width = puzzle.name.split("_")[0].split("x")
    return next(seconds for cells, seconds in LIMITS if int(height) * int(width) <= cells)


def genres(setup: Setup) -> None:
    columns = ["Genre", "Puzzles", "Unique", "Slowest s", "Target s", "All s", "CP-SAT s", "Ratio", "Target", "MB"]
    table = setup.table("More genres", *columns)
    for genre in GENRES:
        if not setup.wants(table, genre, data=genre, peer="python"):
            continue
        puzzles = sorted(setup.file(genre).glob("*x*_*.txt"))
        slowest: dict[int, float] = {}
        runs = []
        for puzzle in puzzles:
            limit = limit_of(puzzle)
            ran = count_to_two(setup, genre, puzzle, max(limit, 20))
            runs.append(ran)
            slowest[limit] = max(slowest.get(limit, 0), ran.seconds if ran.status == 0 else math.inf)
            if ran.out == "1\n" and puzzle.with_suffix(".sol").exists():
                check_answer(genre, puzzle)
        peer_seconds, ratio, has_stopped = peer_time(ROOT / f"bench/drafts/{genre}.bt", puzzles, runs)
        table.row(
            genre,
            len(runs),
            sum(ran.out == "1\n" for ran in runs),
            "; ".join("stopped" if math.isinf(own) else f"{own:.3g}" for _, own in sorted(slowest.items())),
            "; ".join(verdict(seconds, limit) for limit, seconds in sorted(slowest.items())),
            sum(ran.seconds for ran in runs),
            f"{'over ' if has_stopped else ''}{peer_seconds:.3g}",
            f"{'under ' if has_stopped else ''}{ratio:.2g}",
            verdict(ratio, 1),
            round(max(ran.megabytes for ran in runs)),
        )
