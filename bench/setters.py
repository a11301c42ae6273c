"""Whole puzzles from setters: their time beside Simon Tatham's generators, and their look beside published ones."""

import json
import statistics
from collections.abc import Callable
from pathlib import Path

from measure import agree, bt, run
from options import Setup
from report import verdict

Rows = list[list[str]]
SEEDS = range(1, 6)
# Each genre with its size, and the game and the parameters that Simon Tatham's collection has for it.
WORK = [
    ("killer-sudoku", 9, "solo 3x3k"),
    ("kenken", 6, "keen 6dh"),
    ("skyscrapers", 6, "towers 6dh"),
    ("futoshiki", 10, "unequal 10dk"),
    ("kakuro", 10, ""),
    ("nonogram", 15, "pattern 15x15"),
    ("masyu", 10, "pearl 10x10dt"),
    ("akari", 10, "lightup 10x10b20s2d1"),
    ("hashi", 10, "bridges 10x10i30e10m2d2"),
    ("hitori", 8, "singles 8x8dk"),
    ("nurikabe", 10, ""),
    ("star-battle", 8, ""),
    ("fillomino", 10, "filling 10x10"),
    ("shikaku", 10, "rect 10x10"),
    ("heyawake", 10, ""),
    ("sudoku-jigsaw", 10, "solo 10jda"),
    ("sudoku-thermo", 10, ""),
]


def setters(setup: Setup) -> None:
    table = setup.table("Whole puzzles", "Genre", "Size", "Median s", "Target s", "Slowest s", "Tatham s", "Ratio")
    for genre, size, game in WORK:
        if not setup.wants(table, f"setter {genre}"):
            continue
        runs = [run(bt("generate", genre, "--size", size, "--seed", seed)) for seed in SEEDS]
        file = setup.write("made.txt", "\n".join(ran.out for ran in runs))
        agree(genre, run(bt("count", genre, "--input", file, "--limit", 2)).out, "1\n" * len(runs))
        seconds = [ran.seconds for ran in runs]
        own = statistics.median(seconds)
        name, _, params = game.partition(" ")
        program = Path(f"/usr/games/sgt-{name}")
        beside: list[str | float] = ["", ""]
        if program.exists():
            peer_runs = [run([program, "--generate", 1, f"{params}#{seed}"]) for seed in SEEDS]
            agree(game, [ran.status for ran in peer_runs], [0] * len(peer_runs))
            peer = statistics.median(ran.seconds for ran in peer_runs)
            beside = [peer, own / peer]
        table.row(genre, size, own, verdict(own, 5), max(seconds), *beside)


def share(rows: Rows, is_counted: Callable[[str], bool]) -> float:
    return statistics.mean(is_counted(cell) for row in rows for cell in row)


def clues(rows: Rows) -> float:
    return share(rows, lambda cell: cell != "-")


def part_size(rows: Rows) -> float:
    names = [name for row in rows[len(rows) // 2 :] for name in row]
    return len(names) / len(set(names))


# What is measured on the rows of a puzzle's text, after its size line.
LOOKS: list[tuple[str, str, Callable[[Rows], float]]] = [
    ("killer-sudoku", "cells in a cage", part_size),
    ("skyscrapers", "share of the edge with a number", lambda rows: clues(rows[:4])),
    ("kakuro", "share of open cells", lambda rows: share(rows, lambda cell: cell == "0")),
    ("masyu", "share of cells with a pearl", clues),
    ("akari", "share of walls", clues),
    ("akari", "share of numbers", lambda rows: share(rows, str.isdigit)),
    ("hashi", "share of islands", clues),
    ("nurikabe", "share of numbers", clues),
    ("fillomino", "share of numbers", clues),
    ("shikaku", "cells in a rectangle", lambda rows: 1 / clues(rows)),
    ("heyawake", "cells in a room", part_size),
]


def rows_of(text: str) -> Rows:
    rows = [line.split() for line in text.splitlines() if line.strip()]
    return rows[len(rows[0]) <= 3 :]


def looks(setup: Setup) -> None:
    table = setup.table("Generated beside published puzzles", "Genre", "Measure", "Generated", "Published", "Range")
    for genre, name, measure in LOOKS:
        if not setup.wants(table, f"look {genre}", data=genre):
            continue
        made = run(bt("generate", genre, "--count", len(SEEDS), "--seed", 1, "--format", "json")).out
        own = [measure(rows_of(json.loads(line)["text"])) for line in made.splitlines()]
        theirs = [measure(rows_of(path.read_text())) for path in setup.file(genre).glob("*x*_*.txt")]
        spread = f"{min(theirs):.2g} to {max(theirs):.2g}"
        table.row(genre, name, float(statistics.median(own)), float(statistics.median(theirs)), spread)
