"""Timing whole processes, and checking their answers."""

import os
import re
import statistics
import subprocess
import tempfile
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

Word = str | int | Path
ROOT = Path(__file__).resolve().parent.parent
BT = ROOT / "target/release/bt"
SHORT = 0.3


class Disagreement(Exception):
    """An answer is not the one that a peer or a published file gives."""


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    out: str
    err: str
    status: int

    def figure(self, name: str) -> float:
        """The sum of the numbers that follow `name:` on standard error."""
        return sum(float(found) for found in re.findall(rf"{name}: ([\d.]+)", self.err))


def timed(command: Sequence[Word], stdin: Path | None, *, discard: bool) -> Run:
    with open(stdin or os.devnull) as source:
        words, sink = [str(word) for word in command], subprocess.DEVNULL if discard else subprocess.PIPE
        started = time.perf_counter()
        done = subprocess.run(words, stdin=source, stdout=sink, stderr=subprocess.PIPE, text=True, check=False)
        return Run(time.perf_counter() - started, 0, done.stdout or "", done.stderr, done.returncode)


def run(command: Sequence[Word], stdin: Path | None = None, *, discard: bool = False) -> Run:
    # GNU time reports the child's own peak; a child forked from here would start with this process's.
    with tempfile.NamedTemporaryFile("r") as peak:
        ran = timed(["/usr/bin/time", "-f", "%M", "-o", peak.name, *command], stdin, discard=discard)
        megabytes = int(peak.read().split()[-1]) / 1024
    # Starting GNU time takes a millisecond or two, so a short run is timed again without it.
    return replace(timed(command, stdin, discard=discard) if ran.seconds < SHORT else ran, megabytes=megabytes)


def bt(*words: Word, threads: int = 1) -> list[Word]:
    return [BT, *words, "--threads", threads]


def median(runs: Sequence[Run]) -> Run:
    """The first run, with the median time and the highest memory of all."""
    first = runs[0]
    seconds, megabytes = statistics.median(r.seconds for r in runs), max(r.megabytes for r in runs)
    return Run(seconds, megabytes, first.out, first.err, first.status)


def repeated(times: int, command: Sequence[Word]) -> Run:
    return median([run(command) for _ in range(times)])


def in_turn(times: int, *commands: Sequence[Word]) -> list[Run]:
    """The median run of each command. They alternate, so that a change in the machine's speed falls on all."""
    rounds = [[run(command) for command in commands] for _ in range(times)]
    return [median(side) for side in zip(*rounds, strict=True)]


def agree(name: str, found: object, expected: object) -> None:
    if found != expected:
        raise Disagreement(f"{name}: bt gives {found!s:.200}, but {expected!s:.200} is expected")
