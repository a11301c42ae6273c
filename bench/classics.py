"""The classic puzzles beside programs written for one puzzle, and beside general solvers."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from library import peer_spec
from measure import ROOT, Run, Word, agree, bt, in_turn, median, repeated, run
from needs import BUILT, CPSAT, PYTHON, SOURCES, SUDOKU_CRATE
from options import Setup
from report import Table, verdict

SEVENTEEN = "sudoku-lines/17clue_all.txt"
HARDEST = "sudoku-lines/forum_hardest_1905_11plus_sample.txt"
# A peer that takes this many seconds is timed once.
SLOW_PEER = 15


@dataclass(frozen=True)
class Peer:
    label: str
    build: str
    command: list[Word]


@dataclass(frozen=True)
class Duel:
    name: str
    ours: list[Word]
    peer: Peer
    target: float


def gecode(*words: Word) -> Peer:
    return Peer("Gecode", "gecode", [BUILT / "gecode", *words])


def own_peer(name: str, *words: Word) -> Peer:
    return Peer(name, name, [BUILT / name, *words])


CRATE = Peer("sudoku crate", "sudoku", [SUDOKU_CRATE])
EXACT_COVER = Peer("exact-cover", "python", [PYTHON, SOURCES / "pentominoes.py"])
DUELS = [
    Duel("count 15-queens", ["count", "queens", "-D", "n=15"], own_peer("queens", 15), 1.5),
    Duel("count 13-queens", ["count", "queens", "-D", "n=13"], gecode("queens", 13), 0.2),
    Duel("count 6x10 pentominoes", ["count", "pentominoes"], EXACT_COVER, 0.1),
    Duel("count Langford 12", ["count", "langford", "-D", "n=12"], gecode("langford", 12), 0.2),
    Duel("count Costas 11", ["count", "costas", "-D", "n=11"], gecode("costas", 11), 0.5),
    Duel("count magic 4", ["count", "magic-square", "-D", "n=4"], gecode("magic", 4), 0.5),
    Duel("best Golomb 10", ["run", "golomb", "-D", "n=10"], gecode("golomb", 10), 0.5),
    Duel("count peg solitaire", ["count", "peg-solitaire"], own_peer("peg"), 1.5),
]


def answer(ran: Run) -> str:
    best = re.search(r"objective: (\d+)", ran.out)
    return best[1] if best else ran.out.strip()


def report(table: Table, name: str, label: str, ours: Run, theirs: Run, target: float) -> None:
    ratio = ours.seconds / theirs.seconds
    judged = verdict(ratio, target)
    table.row(name, label, ours.seconds, theirs.seconds, ratio, judged, round(ours.megabytes), round(theirs.megabytes))


def fight(setup: Setup, table: Table, duel: Duel, *, stdin: Path | None = None, discard: bool = False) -> None:
    own: list[Run] = []
    peer: list[Run] = []
    while len(own) < setup.runs and all(ran.seconds < SLOW_PEER for ran in peer):
        own.append(run(bt(*duel.ours), discard=discard))
        peer.append(run(duel.peer.command, stdin, discard=discard))
    ours, theirs = median(own), median(peer)
    agree(duel.name, (ours.status, answer(ours)), (theirs.status, answer(theirs)))
    report(table, duel.name, duel.peer.label, ours, theirs, duel.target)


def sudoku_batch(setup: Setup, table: Table, name: str, data: str, peer: Peer, target: float, spec: Word) -> None:
    if not setup.wants(table, name, data=data, peer=peer.build):
        return
    lines = setup.sudoku_lines(data)
    file = setup.write("batch.txt", "".join(lines))
    ours: list[Word] = ["count", spec, "--limit", 2, "--input", file]
    fight(setup, table, Duel(f"check {len(lines):,} {name}", ours, peer, target), stdin=file)


def permutations(setup: Setup, table: Table) -> None:
    def duel(n: int) -> Duel:
        ours: list[Word] = ["run", "permutations", "-D", f"n={n}", "--format", "line"]
        return Duel(f"print {n}! permutations", ours, own_peer("permutations", n), 1.5)

    if setup.wants(table, duel(11).name, peer="permutations"):
        # The long list is thrown away, so the answers are compared on a shorter one.
        agree(duel(9).name, run(bt(*duel(9).ours)).out, run(duel(9).peer.command).out)
        fight(setup, table, duel(11), discard=True)


def cpsat(*words: Word) -> Run:
    """A run of CP-SAT, timed by its solver's clock alone."""
    ran = run([*CPSAT, *words, "--time-limit", 60])
    return replace(ran, seconds=ran.figure("solve seconds"))


def first_queens(setup: Setup, table: Table) -> None:
    if not setup.wants(table, "first 200-queens", peer="python"):
        return
    theirs = cpsat("run", peer_spec("queens"), "-D", "n=200")
    label = "CP-SAT on 200" + (", stopped" if "stopped" in theirs.out else "")
    for n, target in [(200, 0.02), (1000, 1)]:
        ours = repeated(setup.runs, bt("run", "queens", "-D", f"n={n}", "--format", "line"))
        queens = [int(column) for column in ours.out.split()]
        for slope in (-1, 0, 1):
            agree("queens", len({column + slope * row for row, column in enumerate(queens)}), n)
        report(table, f"first {n}-queens", label, ours, theirs, target)


def generated_sudoku(setup: Setup, table: Table, name: str, spec: Word) -> None:
    count = 5000
    if setup.wants(table, name, peer=CRATE.build):
        command = bt("generate", spec, "--count", count, "--seed", 1, "--format", "line")
        ours, theirs = in_turn(setup.runs, command, [SUDOKU_CRATE, count])
        agree(name, run([SUDOKU_CRATE], setup.write("made.txt", ours.out)).out, "1\n" * count)
        report(table, name, CRATE.label, ours, theirs, 1)


def beside_peers(setup: Setup) -> None:
    table = setup.table("Beside peers", "Work", "Peer", "bt s", "Peer s", "Ratio", "Target", "bt MB", "Peer MB")
    for duel in DUELS:
        if setup.wants(table, duel.name, peer=duel.peer.build):
            fight(setup, table, duel)
    permutations(setup, table)
    first_queens(setup, table)
    sudoku_batch(setup, table, "17-clue sudoku", SEVENTEEN, gecode("sudoku"), 0.2, "sudoku")
    specs: list[tuple[str, Word]] = [("", "sudoku"), (", rephrased", ROOT / "bench/specs/sudoku-pairwise.bt")]
    for note, spec in specs:
        sudoku_batch(setup, table, f"17-clue sudoku{note}", SEVENTEEN, CRATE, 0.8, spec)
        sudoku_batch(setup, table, f"very hard sudoku{note}", HARDEST, CRATE, 0.9, spec)
        generated_sudoku(setup, table, f"generate 5,000 sudoku{note}", spec)
