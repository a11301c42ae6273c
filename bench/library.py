"""The library's specs on published puzzles: their answers, uniqueness and time."""

import json
import math
import re
from pathlib import Path
from typing import Any

from measure import ROOT, Run, Word, agree, bt, median, run, timed
from needs import CPSAT, GRID_KINDS
from options import Setup
from report import Table, verdict

Point = tuple[int, int]
Cells = dict[Point, str]
PEER_SECONDS = 5
# A puzzle with more cells than this has 60 s instead of 2.
LARGE = {"nurikabe": 20 * 20, "sudoku": 25 * 25}


def published(path: Path) -> Cells:
    lines = [line.split() for line in path.read_text().splitlines() if line.strip()]
    lines = lines[len(lines[0]) != len(lines[1]) :]
    return {(r, c): cell for r, line in enumerate(lines, 1) for c, cell in enumerate(line, 1)}


def entries(array: list[Any]) -> dict[Any, Any]:
    """An array from bt's JSON, by its keys."""
    if isinstance(array[0][0], list) and len(array[0]) == 2:
        return {tuple(tuple(part) if isinstance(part, list) else part for part in key): value for key, value in array}
    return {(r, c): value for r, line in enumerate(array, 1) for c, value in enumerate(line, 1)}


def expected_value(kind: str, answer: Cells, key: Any) -> object:
    if kind in ("slitherlink", "masyu", "hashi"):
        (r, c), (to_r, _) = key
        is_across = r == to_r
        if kind == "masyu":
            return ("e" if is_across else "s") in answer[r, c]
        if kind == "hashi":
            marks = {"1": 1, "2": 2} if is_across else {"a": 1, "b": 2}
            return marks.get(answer[(r, c + 1) if is_across else (r + 1, c)], 0)
        return (answer.get((r, c)) == "x") != (answer.get((r - 1, c) if is_across else (r, c - 1)) == "x")
    mark = {"akari": "o", "hitori": "x", "nurikabe": "x", "star-battle": "x"}.get(kind)
    return answer[key] == mark if mark else int(answer[key])


def is_published(setup: Setup, kind: str, spec: str, puzzle: Path) -> bool:
    """Whether the rules hold with every variable set to its published value."""
    answer = published(puzzle.with_suffix(".sol"))
    [(name, array)] = first_line(run(bt("run", spec, "--input", puzzle, "--format", "json")))["values"].items()
    rules = [f"require {name}[{key}] == {json.dumps(expected_value(kind, answer, key))};" for key in entries(array)]
    file = setup.write("published.bt", "\n".join([f'include "{spec}.bt";', *rules]))
    return run(bt("count", file, "--input", puzzle)).out == "1\n"


def spec_of(kind: str) -> str:
    return "sudoku" if re.fullmatch(r"sudoku-\d+x\d+", kind) else kind


def peer_spec(spec: str) -> Path:
    """The spec as the first release had it, since that is the language that the CP-SAT peer reads."""
    return ROOT / f"crates/bt-specs/released/1/{spec}.bt"


def count_to_two(setup: Setup, spec: str, puzzle: Path, seconds: int) -> Run:
    """A long run is not repeated."""
    command = bt("count", spec, "--input", puzzle, "--limit", 2, "--time-limit", f"{seconds}s")
    runs = [run(command)]
    while len(runs) < setup.runs and runs[0].seconds < PEER_SECONDS / 2:
        runs.append(run(command))
    return median(runs)


def peer_time(spec: Path, puzzles: list[Path], ours: list[Run]) -> tuple[float, float, bool]:
    """CP-SAT's seconds in all, bt's on the same puzzles over those, and whether CP-SAT ran out of time.

    Once it has run out, the larger puzzles are not tried.
    """
    seconds, our_seconds, is_done = 0.0, 0.0, True
    for puzzle, own in zip(puzzles, ours, strict=True):
        words: list[Word] = ["count", spec, "--input", puzzle, "--limit", 2, "--time-limit", PEER_SECONDS]
        peer = timed(["timeout", 5 * PEER_SECONDS, *CPSAT, *words], None, discard=False)
        # 124 is the status of `timeout`. Any other failure must not pass for a slow peer.
        if peer.status not in (0, 124):
            raise RuntimeError(f"CP-SAT failed on {puzzle}:\n{peer.err}")
        if peer.status == 0:
            seconds += peer.figure("solve seconds")
            our_seconds += own.seconds
        is_done = peer.out.strip().isdigit()
        if not is_done:
            break
        # A draft may leave out solutions, as Fillomino's does those with a large area that has no clue.
        if own.status == 0 and (peer.out != "0\n" or spec.parent.name != "drafts"):
            agree(str(puzzle), own.out, peer.out)
    return seconds, our_seconds / max(seconds, 1e-3), not is_done


def grids(setup: Setup) -> None:
    table = setup.table(
        "Published puzzles",
        "Kind",
        "Puzzles",
        "Unique",
        "Slowest s",
        "Target s",
        "All s",
        "CP-SAT s",
        "Ratio",
        "Target",
        "MB",
    )
    for kind in GRID_KINDS:
        if not setup.wants(table, kind, data=kind, peer="python"):
            continue
        spec = spec_of(kind)
        runs, limits = [], []
        puzzles = [solution.with_suffix(".txt") for solution in sorted(setup.file(kind).glob("*.sol"))]
        for puzzle in puzzles:
            runs.append(count_to_two(setup, spec, puzzle, 60))
            limits.append(60 if len(published(puzzle.with_suffix(".sol"))) > LARGE.get(spec, math.inf) else 2)
            if runs[-1].status == 0:
                agree(str(puzzle), is_published(setup, kind, spec, puzzle), True)
        peer_seconds, ratio, peer_stops = peer_time(peer_spec(spec), puzzles, runs)
        total = sum(ran.seconds for ran in runs)
        slowest_under = {
            limit: max(ran.seconds for ran, own in zip(runs, limits, strict=True) if own == limit)
            for limit in sorted(set(limits))
        }
        table.row(
            kind,
            len(runs),
            sum(ran.out == "1\n" for ran in runs),
            "; ".join(f"{seconds:.3g}" for seconds in slowest_under.values()),
            "; ".join(verdict(seconds, limit) for limit, seconds in slowest_under.items()),
            total,
            f"{'over ' if peer_stops else ''}{peer_seconds:.3g}",
            f"{'under ' if peer_stops else ''}{ratio:.2g}",
            verdict(ratio, 0.1 if kind in ("slitherlink", "hitori", "masyu", "hashi") else 1),
            round(max(ran.megabytes for ran in runs)),
        )


def answers_in(path: Path, column: int) -> dict[str, str]:
    return {
        line.split()[0].split("/")[-1]: line.split()[column] for line in path.read_text().splitlines() if line.strip()
    }


def summary(table: Table, name: str, runs: list[Run], target: float) -> None:
    slowest = max(ran.seconds for ran in runs)
    table.row(name, len(runs), slowest, verdict(slowest, target), round(max(ran.megabytes for ran in runs)))


def first_line(ran: Run) -> Any:
    return json.loads(ran.out.splitlines()[0])


def optimise(setup: Setup, table: Table, spec: str, files: str, answers: str, target: int) -> None:
    data, pattern = files.split("/")
    if not setup.wants(table, spec, data=data):
        return
    optima, proved = answers_in(setup.file(data) / answers, -1), []
    for file in sorted(setup.file(data).glob(pattern)):
        ran = run(bt("run", spec, "--input", file, "--format", "json", "--time-limit", f"{target}s"))
        best = first_line(ran).get("objective")
        if ran.status == 0:
            agree(str(file), str(best), optima[file.name])
            proved.append(ran)
        else:
            name = f"{spec} {file.stem}: stopped at {best}, optimum {optima[file.name]}"
            table.row(name, 1, ran.seconds, "", round(ran.megabytes))
    summary(table, f"{spec}, proved optimal", proved, target)


def knights_tour(table: Table, n: int, target: int) -> None:
    ran = run(bt("run", "knights-tour", "-D", f"n={n}", "--time-limit", "60s"))
    steps = {int(cell): (r, c) for r, line in enumerate(ran.out.splitlines()) for c, cell in enumerate(line.split())}
    jumps = [abs((r - steps[i % n**2 + 1][0]) * (c - steps[i % n**2 + 1][1])) for i, (r, c) in steps.items()]
    agree("knight's tour", jumps, [2] * n**2)
    summary(table, f"closed knight's tour, {n}x{n}", [ran], target)


def others(setup: Setup) -> None:
    table = setup.table("Other library specs", "Work", "Cases", "Slowest s", "Target s", "MB")
    if setup.wants(table, "nonograms", data="nonogram-webpbn"):
        runs = []
        for file in sorted(setup.file("nonogram-webpbn").glob("webpbn-*.non")):
            runs.append(run(bt("run", "nonogram", "--input", file, "--limit", 2, "--format", "line")))
            goal = next(line.split('"')[1] for line in file.read_text().splitlines() if line.startswith("goal"))
            agree(str(file), goal in runs[-1].out.replace(" ", "").split(), True)
        summary(table, "nonograms, solved and checked for a second solution", runs, 2)
    optimise(setup, table, "knapsack", "knapsack/*_*", "optima.tsv", 5)
    optimise(setup, table, "colouring", "graph-colouring/*.col", "chromatic.tsv", 10)
    if setup.wants(table, "knight's tour"):
        knights_tour(table, 8, 1)
        knights_tour(table, 30, 30)


def hard_killers(setup: Setup) -> None:
    table = setup.table("Hard killer sudoku", "Collection", "Puzzles", "Slowest s", "All s", "Target s", "MB")
    for author, target in [("tarek", 1.5), ("Mathemagic", 52)]:
        if setup.wants(table, f"hard killers of {author}", data="killer-hard"):
            puzzles = sorted(setup.file("killer-hard").glob(f"{author.lower()}-*.txt"))
            runs = [run(bt("count", "killer-sudoku", "--input", puzzle, "--limit", 2)) for puzzle in puzzles]
            agree(author, {ran.out for ran in runs}, {"1\n"})
            slowest, total = max(ran.seconds for ran in runs), sum(ran.seconds for ran in runs)
            table.row(author, len(runs), slowest, total, verdict(total, target), round(median(runs).megabytes))
