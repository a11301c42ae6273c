"""Move puzzles, with their published optima or beside a search written by hand."""

import json
import re

from library import answers_in, summary
from measure import ROOT, Run, agree, bt, in_turn, repeated, run
from needs import BUILT
from options import Setup
from report import Table, verdict

ENGLISH = ["  ooo", "  ooo", "ooooooo", "ooooooo", "ooooooo", "  ooo", "  ooo"]
FRENCH = ["  ooo", " ooooo", "ooooooo", "ooo.ooo", "ooooooo", " ooooo", "  ooo"]
PLAIN = ["die", "frogs", "keypad", "tilt", "torus"]
BLOCKS = 'board="""\nABBC\nABBC\nDEEF\nGHIJ\n....\n"""'


def solve(setup: Setup, spec: str, text: str, *flags: str, limit: str = "60s", threads: int = 1) -> Run:
    file = setup.write("puzzle.txt", text)
    return run(
        bt("run", spec, "--input", file, "--format", "json", "--stats", "--time-limit", limit, *flags, threads=threads)
    )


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
    expected = [int(optima[str(number)]) for number in range(1, 101)]
    runs = [solve(setup, "sliding-tiles", line, threads=2) for line in lines]
    agree("Korf's 100", [cost for ran in runs for cost in costs(ran)], expected)
    summary(table, "Korf's 100, one at a time, two threads", runs, 10)
    whole = solve(setup, "sliding-tiles", "\n".join(lines), limit="300s", threads=2)
    agree("Korf's 100 as one file", costs(whole), expected)
    table.row(
        "Korf's 100, the whole file, two threads",
        100,
        whole.seconds,
        verdict(whole.seconds, 30),
        round(whole.megabytes),
    )


def microban(setup: Setup, table: Table) -> None:
    levels = [own for own in re.split(r"\n\s*\n", setup.file("microban.xsb").read_text()) if re.search(r"#.*[$*]", own)]
    runs = [solve(setup, "sokoban", level, "--first", limit="10s", threads=2) for level in levels]
    solved = [ran for ran in runs if ran.status == 0]
    summary(table, f"those of Microban's {len(levels)} that get a plan in 10 s, two threads", solved, 10)


def by_hand(setup: Setup) -> None:
    table = setup.table(
        "Move puzzles beside a search by hand", "Puzzle", "Moves", "bt s", "By hand s", "Ratio", "Target"
    )
    for name in PLAIN:
        if setup.wants(table, f"by hand {name}", peer="moves"):
            own = bt("run", ROOT / f"bench/moves/{name}.bt", "--format", "json")
            ours, theirs = in_turn(setup.runs, own, [BUILT / "moves", name])
            agree(name, costs(ours), [int(theirs.out)])
            ratio = ours.seconds / theirs.seconds
            table.row(name, int(theirs.out), ours.seconds, theirs.seconds, ratio, verdict(ratio, 3))


def rates(setup: Setup) -> None:
    columns = ["Puzzle", "Positions", "Million made a second", "Target", "Bytes a position", "Target"]
    table = setup.table("Visiting every position", *columns)
    if not setup.wants(table, "every position", peer="moves"):
        return
    # Each goal is replaced by one that is never met, though only a search can tell.
    cases = [
        (
            "klotski",
            "count(at[k] == exit for k in blocks) == 2",
            ["-D", BLOCKS],
            float(run([BUILT / "moves", "blocks"]).out),
            1,
        ),
        ("pancakes", "sum(own * own for own in cake) == 384", ["-D", "stack=[1,2,3,4,5,6,7,8,9,10]"], 9, 1),
        ("pocket-cube", "colour[1, 4] == colour[3, 6] and colour[1, 4] == colour[3, 7]", [], 9, 2),
    ]
    for name, goal, flags, moves, words in cases:
        text = re.sub(r"(?m)^goal .*", f"goal {goal};", (ROOT / f"specs/{name}.bt").read_text())
        spec = setup.write(f"{name}.bt", re.sub(r"(?m)^estimate .*", "", text))
        idle = run(bt("run", spec, "--max-moves", "0", *flags))
        whole = repeated(setup.runs, bt("run", spec, "--stats", *flags))
        positions = whole.figure("nodes")
        rate = positions * moves / whole.seconds / 1e6
        size = (whole.megabytes - idle.megabytes) * 2**20 / positions
        table.row(name, int(positions), rate, "5" if rate >= 5 else "5 **missed**", size, verdict(size, 16 * words + 8))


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
    if setup.wants(table, "Microban", data="microban.xsb"):
        microban(setup, table)
    if setup.wants(table, "Korf", data="fifteen-korf100"):
        korf(setup, table)
