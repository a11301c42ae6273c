"""Classic problems, written plainly and not tuned, beside CP-SAT on direct models and on the same specs."""

import re
import statistics
from dataclasses import dataclass
from pathlib import Path

from library import peer_spec
from measure import ROOT, Run, Word, agree, bt, median, run
from needs import CPSAT
from options import Setup
from report import verdict

PEER_SECONDS = 10
SPECS = ROOT / "bench/plain"
SUDOKU = "sudoku-16x16"


@dataclass(frozen=True)
class Race:
    ours: Run
    peer_seconds: float
    peer_answer: str
    level: int


def race(setup: Setup, name: str, ours: list[Word], theirs: list[Word]) -> Race:
    """The median of each side. A long run is not repeated."""
    own: list[Run] = []
    peer: list[Run] = []
    while len(own) < setup.runs and all(ran.seconds < PEER_SECONDS / 4 for ran in own + peer):
        own.append(run(bt(*ours, "--time-limit", "60s")))
        peer.append(run([*CPSAT, *theirs, "--time-limit", PEER_SECONDS]))
    if peer[0].status != 0:
        raise RuntimeError(f"CP-SAT failed on {name}:\n{peer[0].err}")
    agree(name, own[0].status, 0)
    seconds = statistics.median(ran.figure("solve seconds") for ran in peer)
    return Race(median(own), seconds, peer[0].out.strip(), int(peer[0].figure("level")))


def solve(setup: Setup, spec: Path, *peer_flags: Word) -> Race:
    result = race(setup, spec.stem, ["run", spec], ["run", spec, *peer_flags])
    if result.peer_answer != "stopped":
        agree(f"{spec.stem} has a solution", True, result.peer_answer != "none")
        if optimum := re.search(r"objective: (-?\d+)", result.ours.out):
            agree(spec.stem, optimum[1], result.peer_answer)
    return result


def beside_direct_models(setup: Setup) -> None:
    table = setup.table("Beside CP-SAT, modelled directly", "Work", "bt s", "CP-SAT s", "Ratio", "Linearization level")

    def row(name: str, races: list[Race]) -> None:
        agree(f"CP-SAT finishes {name}", True, all(result.peer_answer != "stopped" for result in races))
        ours, theirs = sum(result.ours.seconds for result in races), sum(result.peer_seconds for result in races)
        levels = sorted({str(result.level) for result in races})
        table.row(name, ours, theirs, ours / theirs, " or ".join(levels))

    works = [
        ("best routes for three trucks", "vehicle-routing"),
        ("best tour with time windows", "time-windows"),
        ("best assignment of 40 jobs", "assignment"),
    ]
    for name, spec in works:
        if setup.wants(table, name, peer="python"):
            row(name, [solve(setup, SPECS / f"{spec}.bt", "--direct")])
    if setup.wants(table, "16x16 sudoku", data=SUDOKU, peer="python"):
        races = []
        for answer in sorted(setup.file(SUDOKU).glob("*.sol")):
            flags: list[Word] = ["--input", answer.with_suffix(".txt"), "--limit", 2]
            theirs: list[Word] = ["count", peer_spec("sudoku"), "--direct", *flags]
            races.append(race(setup, answer.stem, ["count", "sudoku", *flags], theirs))
            agree(answer.stem, races[-1].ours.out.strip(), races[-1].peer_answer)
        row(f"check {len(races)} published 16x16 sudoku", races)


def plain_specs(setup: Setup) -> None:
    table = setup.table("Plain specs", "Problem", "bt s", "CP-SAT s", "Ratio", "Target s", "MB")
    for spec in sorted(SPECS.glob("*.bt")):
        if not setup.wants(table, f"plain {spec.stem}", peer="python"):
            continue
        result = solve(setup, spec)
        ours, seconds = result.ours, result.peer_seconds
        ratio, target = ours.seconds / seconds, verdict(ours.seconds, round(2 * seconds + 0.1, 2))
        if result.peer_answer != "stopped":
            table.row(spec.stem, ours.seconds, seconds, ratio, target, round(ours.megabytes))
        else:
            over, under = f"over {seconds:.3g}", f"under {ratio:.2g}"
            table.row(spec.stem, ours.seconds, over, under, target, round(ours.megabytes))
