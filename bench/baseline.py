"""This build beside another build of bt, to see what a change does to speed."""

from pathlib import Path

from classics import DUELS, HARDEST, SEVENTEEN
from library import spec_of
from measure import Word, agree, bt, in_turn
from needs import GRID_KINDS
from options import Setup
from report import Table
from tools import sparse_grid


def compare(setup: Setup, table: Table, other: Path, name: str, commands: list[list[Word]]) -> None:
    """One row for the commands together."""
    ours = theirs = 0.0
    for words in commands:
        command = bt(*words)
        new, old = in_turn(setup.runs, command, [other, *command[1:]])
        agree(name, new.status, old.status)
        if words[0] == "count":
            agree(name, new.out, old.out)
        ours += new.seconds
        theirs += old.seconds
    table.row(name, ours, theirs, ours / theirs)


def beside_baseline(setup: Setup, other: Path) -> None:
    table = setup.table("Beside another build", "Work", "This build s", "That build s", "Ratio")
    works = {duel.name: duel.ours for duel in DUELS} | {
        "print 10! permutations": ["run", "permutations", "-D", "n=10", "--format", "line"],
        "first 1000-queens": ["run", "queens", "-D", "n=1000"],
        "closed knight's tour, 30x30": ["run", "knights-tour", "-D", "n=30"],
        "generate 5,000 sudoku": ["generate", "sudoku", "--count", 5000, "--seed", 1, "--format", "line"],
        "generate 5 slitherlink": ["generate", "slitherlink", "--size", 10, "--count", 5, "--seed", 1],
        "explain sudoku": ["explain", "sudoku"],
        "compile nurikabe 158x158": ["check", "nurikabe", "--input", setup.write("large.txt", sparse_grid(158))],
    }
    for name, words in works.items():
        if setup.wants(table, name):
            compare(setup, table, other, name, [words])
    for name, data in [("17-clue sudoku", SEVENTEEN), ("very hard sudoku", HARDEST)]:
        if setup.wants(table, name, data=data):
            compare(setup, table, other, name, [["count", "sudoku", "--limit", 2, "--input", setup.file(data)]])
    for kind in GRID_KINDS:
        if setup.wants(table, kind, data=kind):
            puzzles = [answer.with_suffix(".txt") for answer in sorted(setup.file(kind).glob("*.sol"))]
            compare(setup, table, other, kind, [["count", spec_of(kind), "--limit", 2, "--input", p] for p in puzzles])
    if setup.wants(table, "Sokoban", data="sokoban-696"):
        compare(setup, table, other, "Sokoban", [["run", "sokoban", "--input", setup.file("sokoban-696/696.xsb")]])
