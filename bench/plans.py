"""Move puzzles, with their published optima."""

import json

from library import answers_in, summary
from measure import Run, agree, bt, run
from options import Setup
from report import Table

ENGLISH = ["  ooo", "  ooo", "ooooooo", "ooooooo", "ooooooo", "  ooo", "  ooo"]
FRENCH = ["  ooo", " ooooo", "ooooooo", "ooo.ooo", "ooooooo", " ooooo", "  ooo"]
KORF = [12, 42, 55, 79, 97]


def solve(setup: Setup, spec: str, text: str, limit: str = "60s") -> Run:
    file = setup.write("puzzle.txt", text)
    return run(bt("run", spec, "--input", file, "--format", "json", "--stats", "--time-limit", limit))


def costs(ran: Run) -> list[int]:
    return [line["cost"] for line in map(json.loads, ran.out.splitlines()) if "cost" in line]


def pegs(setup: Setup, table: Table) -> None:
    holes = [(r, c) for r, line in enumerate(ENGLISH) for c, mark in enumerate(line) if mark == "o"]
    runs = {}
    for r, c in holes:
        board = [line[:c] + "." + line[c + 1 :] if at == r else line for at, line in enumerate(ENGLISH)]
        runs[r, c] = solve(setup, "peg-solitaire", "\n".join(board))
        agree(f"peg solitaire from {(r, c)}", costs(runs[r, c]), [31])
    summary(table, "English peg solitaire, centre", [runs[3, 3]], 0.1)
    summary(table, "English peg solitaire, each hole", list(runs.values()), 10)
    french = solve(setup, "peg-solitaire", "\n".join(FRENCH))
    agree("French board", french.status, 1)
    summary(table, "French board, proved impossible", [french], 0.1)


def korf(setup: Setup, table: Table) -> None:
    lines = [line for line in setup.file("fifteen-korf100/korf100.txt").read_text().splitlines() if line.strip()]
    optima = answers_in(setup.file("fifteen-korf100/optimal.txt"), 1)
    numbers = list(range(1, 101)) if setup.wants(table, "all of Korf") else KORF
    runs = {number: solve(setup, "sliding-tiles", lines[number - 1], "10s") for number in numbers}
    solved = {number: ran for number, ran in runs.items() if ran.status == 0}
    for number, ran in solved.items():
        agree(f"Korf {number}", costs(ran), [int(optima[str(number)])])
    stats = [json.loads(runs[number].out.splitlines()[-1])["stats"] for number in KORF]
    rate = sum(own["nodes"] for own in stats) / sum(own["seconds"] for own in stats) / 1e6
    summary(
        table,
        f"Korf's 12, 42, 55, 79 and 97, at {rate:.0f} million nodes a second",
        [runs[number] for number in KORF],
        2,
    )
    if len(runs) == 100:
        summary(table, "those of Korf's 100 that finish in 10 s", list(solved.values()), 10)


def plans(setup: Setup) -> None:
    table = setup.table("Move puzzles", "Work", "Cases", "Slowest s", "Target s", "MB")
    if setup.wants(table, "pegs"):
        pegs(setup, table)
    if setup.wants(table, "Rush Hour", data="rush-hour/rush46.txt"):
        lines = setup.file("rush-hour/rush46.txt").read_text().splitlines()
        runs = [solve(setup, "rush-hour", line) for line in lines]
        agree("Rush Hour", [costs(ran) for ran in runs], [[int(line.split()[0])] for line in lines])
        summary(table, "Rush Hour, fewest moves", runs, 0.5)
    if setup.wants(table, "Sokoban", data="sokoban-696"):
        ran = solve(setup, "sokoban", setup.file("sokoban-696/696.xsb").read_text())
        optima = answers_in(setup.file("sokoban-696/optimal.tsv"), 1)
        agree("Sokoban", costs(ran), [int(optima[str(level)]) for level in range(1, 100)])
        table.row("Sokoban, fewest moves, the whole file", 99, ran.seconds, 60, round(ran.megabytes))
    if setup.wants(table, "five of Korf, or all of Korf", data="fifteen-korf100"):
        korf(setup, table)
