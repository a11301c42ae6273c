"""Explanations and grades, beside QQWing's levels, HoDoKu's positions and the levels of Simon Tatham's puzzles."""

import json
import statistics
from collections import Counter
from pathlib import Path
from typing import Any

from measure import Run, agree, bt, run
from needs import GENRES, GRID_KINDS
from options import Setup
from report import verdict

FOLDER = "sudoku-techniques"
SINGLES = {"elimination", "hidden single", "naked single"}
PAIRS = {"locked candidates", "naked pair", "hidden pair"}
# HoDoKu's codes for the techniques that bt names.
CODES = {
    "hidden single": ["0002"],
    "naked single": ["0003"],
    "locked candidates": ["0100", "0101"],
    "naked pair": ["0200", "0110"],
    "naked triple": ["0201", "0111"],
    "naked quad": ["0202"],
    "hidden pair": ["0210"],
    "hidden triple": ["0211"],
    "hidden quad": ["0212"],
    "x-wing": ["0300"],
    "swordfish": ["0301"],
    "jellyfish": ["0302"],
    "xy-wing": ["0800"],
    "xyz-wing": ["0801"],
}
# Each genre with its game, and the parameters of its levels from the easiest.
LEVELS = [
    ("sudoku", "solo", [f"3x3d{level}" for level in "tbiaeu"]),
    ("kenken", "keen", [f"6d{level}" for level in "enhxu"]),
    ("skyscrapers", "towers", [f"5d{level}" for level in "ehxu"]),
    ("futoshiki", "unequal", [f"5d{level}" for level in "tekxr"]),
    ("slitherlink", "loopy", [f"7x7t0d{level}" for level in "enth"]),
]


def objects(ran: Run, kind: str) -> list[dict[str, Any]]:
    return [line for line in map(json.loads, ran.out.splitlines()) if line["type"] == kind]


def explained(spec: str, file: Path, *flags: str) -> Run:
    return run(bt("explain", spec, "--input", file, "--format", "json", *flags))


def grading(setup: Setup) -> None:
    grades = ["easy", "medium", "hard", "extreme"]
    table = setup.table("Grades", "File", "Puzzles", *grades, "Singles", "Pairs", "ms a puzzle", "Target ms")
    files = [(f"{FOLDER}/qqwing_{level}.sdm", 5) for level in ("simple", "easy", "intermediate")]
    for data, most in [*files, (f"{FOLDER}/qqwing_expert.sdm", 50), ("sudoku-lines/top95.txt", 50)]:
        name = Path(data).stem
        if not setup.wants(table, f"grading {name}", data=FOLDER if FOLDER in data else data):
            continue
        ran = explained("sudoku", setup.file(data))
        found = objects(ran, "grade")
        counts = Counter(line["grade"] for line in found)
        needs = [sum(line["hardest"] in kind for line in found) for kind in (SINGLES, PAIRS)]
        each = 1000 * ran.seconds / len(found)
        table.row(name, len(found), *(counts[grade] for grade in grades), *needs, each, verdict(each, most))


def position(givens: str, deleted: list[str]) -> str:
    """A grid of pencil marks; or of plain clues, if no candidate is deleted."""
    cells = givens.replace("+", "")
    if not deleted:
        return cells + "\n"
    rows = []
    for r in range(9):
        row = []
        for c in range(9):
            marks = "".join(digit for digit in "123456789" if f"{digit}{r + 1}{c + 1}" not in deleted)
            row.append(marks if cells[9 * r + c] == "." else cells[9 * r + c])
        rows.append(" ".join(row) + "\n")
    return "".join(rows)


def techniques(setup: Setup) -> None:
    table = setup.table("Techniques", "Technique", "Positions", "Found")
    if not setup.wants(table, "techniques", data=FOLDER):
        return
    lines = setup.file(f"{FOLDER}/reglib-1.3.txt").read_text(encoding="latin-1").splitlines()
    cases = [line.split(":") for line in lines if line.startswith(":")]
    for technique, codes in CODES.items():
        found = []
        for _, code, _, givens, deleted, removals, placements, *_ in cases:
            if code.split("-")[0] not in codes:
                continue
            ran = explained(
                "sudoku", setup.write("position.txt", position(givens, deleted.split())), "--find", technique
            )
            facts = [fact for step in objects(ran, "step") for fact in step["set"] + step["remove"]]
            found.append({*removals.split(), *placements.split()} <= {f"{n}{r}{c}" for _, (r, c), n in facts})
        table.row(technique, len(found), sum(found))


def ranks(values: list[float]) -> list[float]:
    return [sum(other < own for other in values) + values.count(own) / 2 for own in values]


def levels(setup: Setup) -> None:
    table = setup.table("Ratings by level", "Genre", "Median rating of each level", "Rank correlation")
    for spec, game, own_levels in LEVELS:
        program = Path(f"/usr/games/sgt-{game}")
        if not setup.wants(table, f"levels {spec}") or not program.exists():
            table.is_whole = False
            continue
        ratings = []
        for params in own_levels:
            ids = run([program, "--generate", 20, f"{params}#1"]).out
            ratings.append([line["rating"] for line in objects(explained(spec, setup.write("ids.txt", ids)), "grade")])
            agree(params, len(ratings[-1]), 20)
        places = [float(level) for level, own in enumerate(ratings) for _ in own]
        correlation = statistics.correlation(ranks(places), ranks([rating for own in ratings for rating in own]))
        table.row(spec, ", ".join(f"{statistics.median(own):.2g}" for own in ratings), correlation)


def distance_from_usual_size(puzzle: Path) -> int:
    height, width = puzzle.name.split("_")[0].split("x")
    return abs(int(height) * int(width) - 100)


def pencil_puzzles(setup: Setup) -> None:
    table = setup.table("Explaining pencil puzzles", "Genre", "Size", "Steps", "Trials", "Hardest", "s", "Target s")
    for genre in sorted(kind for kind in GRID_KINDS + GENRES if not kind.startswith("sudoku")):
        if not setup.wants(table, f"explaining {genre}", data=genre):
            continue
        puzzle = min(sorted(setup.file(genre).glob("*x*_*.txt")), key=distance_from_usual_size)
        ran = explained(genre, puzzle)
        steps, [grade] = objects(ran, "step"), objects(ran, "grade")
        size = "x".join(side.lstrip("0") for side in puzzle.name.split("_")[0].split("x"))
        trials = sum(step["technique"] == "trial" for step in steps)
        table.row(genre, size, len(steps), trials, grade["hardest"], ran.seconds, verdict(ran.seconds, 5))
