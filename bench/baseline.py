"""This build beside another build of bt, to see what a change does to speed."""

import re
import statistics
from pathlib import Path

from classics import DUELS, HARDEST, SEVENTEEN
from library import spec_of
from measure import ROOT, Run, Word, agree, bt, timed
from needs import GENRES, GRID_KINDS
from options import Setup
from report import Table
from tools import sparse_grid

# A command is repeated until both builds together have taken this many seconds, to even out noise.
LEAST_SECONDS = 0.1
# It is not repeated once they have taken this many.
MOST_SECONDS = 4


def answer(words: list[Word], ran: Run) -> object:
    """What must not differ between builds."""
    return ran.status, ran.out if words[0] == "count" else re.findall(r"objective: -?\d+", ran.out)


def compare(setup: Setup, other: Path, name: str, words: list[Word]) -> tuple[float, float]:
    """The least seconds of this build and of the other, since noise only adds time. They take turns to go first."""
    command = bt(*words)
    new: list[Run] = []
    old: list[Run] = []
    sides = [(new, command), (old, [other, *command[1:]])]
    spent = 0.0
    while spent < LEAST_SECONDS or (len(new) < setup.runs and spent < MOST_SECONDS):
        for runs, side in sides:
            runs.append(timed(side, None, discard=False))
            spent += runs[-1].seconds
        sides.reverse()
    agree(name, answer(words, new[0]), answer(words, old[0]))
    return min(ran.seconds for ran in new), min(ran.seconds for ran in old)


def works(setup: Setup, table: Table) -> dict[str, list[list[Word]]]:
    """The commands of each row that is wanted."""
    single = {duel.name: duel.ours for duel in DUELS} | {
        "start and solve a sudoku": ["run", "sudoku"],
        "print 10! permutations": ["run", "permutations", "-D", "n=10", "--format", "line"],
        "first 1000-queens": ["run", "queens", "-D", "n=1000"],
        "closed knight's tour, 30x30": ["run", "knights-tour", "-D", "n=30"],
        "generate 5,000 sudoku": ["generate", "sudoku", "--count", 5000, "--seed", 1, "--format", "line"],
        "generate 5 slitherlink": ["generate", "slitherlink", "--size", 10, "--count", 5, "--seed", 1],
        "explain sudoku": ["explain", "sudoku"],
        "compile nurikabe 158x158": ["check", "nurikabe", "--input", setup.write("large.txt", sparse_grid(158))],
    }
    for folder, command in [("plain", "run"), ("counts", "count")]:
        for path in sorted((ROOT / "bench" / folder).glob("*.bt")):
            single[f"{folder} {path.stem}"] = [command, path]
    rows = {name: [words] for name, words in single.items() if setup.wants(table, name)}
    for name, data in [("17-clue sudoku", SEVENTEEN), ("very hard sudoku", HARDEST)]:
        if setup.wants(table, name, data=data):
            rows[name] = [["count", "sudoku", "--limit", 2, "--input", setup.file(data)]]
    for kind in GRID_KINDS + GENRES:
        # Some of its puzzles do not finish.
        if kind != "numberlink" and setup.wants(table, kind, data=kind):
            puzzles = [path for path in sorted(setup.file(kind).glob("*.txt")) if re.search(r"\dx\d", path.name)]
            rows[kind] = [["count", spec_of(kind), "--limit", 2, "--input", puzzle] for puzzle in puzzles]
    if setup.wants(table, "Sokoban", data="sokoban-696"):
        rows["Sokoban"] = [["run", "sokoban", "--input", setup.file("sokoban-696/696.xsb")]]
    return rows


def beside_baseline(setup: Setup, other: Path) -> None:
    table = setup.table("Beside another build", "Work", "This build s", "That build s", "Ratio")
    ratios = []
    for name, commands in works(setup, table).items():
        times = [compare(setup, other, name, words) for words in commands]
        ours, theirs = (sum(side) for side in zip(*times, strict=True))
        ratios.append(ours / theirs)
        table.row(name, ours, theirs, ratios[-1])
    if ratios:
        table.row(f"geometric mean of {len(ratios)}", "", "", f"{statistics.geometric_mean(ratios):.3f}")
