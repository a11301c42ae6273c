"""The cost of a node in variants of a puzzle, and the gain from a second thread."""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

from classics import SEVENTEEN
from measure import ROOT, Run, Word, agree, bt, median, repeated, run
from options import Setup


def variants(setup: Setup) -> None:
    table = setup.table("Variants", "Work", "Strategy", "Nodes", "ns a node", "Over the plain form")
    if not setup.wants(table, "variants"):
        return
    own = ROOT / "bench/specs"

    def empty(spec: Word, side: int, limit: int = 200_000) -> list[Word]:
        file = setup.write(f"empty{side}.txt", f"{' '.join('.' * side)}\n" * side)
        return [spec, "--input", file, "--limit", limit]

    families: list[list[tuple[str, list[Word]]]] = [
        [
            ("14-queens", ["queens", "-D", "n=14"]),
            ("as pairwise rules", [own / "queens-pairwise.bt", "-D", "n=14"]),
            ("with a sum", [own / "queens-sum.bt", "-D", "n=14"]),
        ],
        [
            ("fillings of an empty sudoku", empty("sudoku", 9)),
            ("diagonal", empty("sudoku-diagonal", 9)),
            ("jigsaw", empty("sudoku-jigsaw", 9)),
            ("anti-knight", empty(own / "sudoku-knight.bt", 9, 20_000)),
            ("6x6", empty("sudoku", 6)),
            ("16x16", empty("sudoku", 16)),
            ("Latin square", empty("latin-square", 9)),
        ],
        [("pentominoes", ["pentominoes"]), ("dominoes", [own / "dominoes.bt", "--strategy", "bits"])],
    ]
    for family in families:
        costs = []
        for name, words in family:
            ran = repeated(setup.runs, bt("count", *words, "--stats"))
            nodes = int(ran.figure("nodes"))
            costs.append(ran.figure("seconds") / nodes * 1e9)
            table.row(name, ran.err.split()[1].rstrip(","), nodes, round(costs[-1]), costs[-1] / costs[0])


def side_by_side(command: Sequence[Word]) -> Run:
    """Two runs at once, which shows how much a second core can give on this machine."""
    with ThreadPoolExecutor(2) as pool:
        return median(list(pool.map(run, [command, command])))


def threads(setup: Setup) -> None:
    table = setup.table(
        "Threads and start-up", "Work", "One thread s", "Two threads s", "Speed-up", "Of two processes", "MB"
    )
    if not setup.wants(table, "threads"):
        return
    works: list[tuple[str, list[Word]]] = [
        ("count 16-queens", ["count", "queens", "-D", "n=16"]),
        ("count Costas 12", ["count", "costas", "-D", "n=12"]),
        ("visit connected areas in 5x5", ["count", ROOT / "bench/specs/areas.bt", "--strategy", "propagate"]),
        ("count corner-to-corner paths, 13x13", ["count", ROOT / "bench/counts/paths.bt", "-D", "n=13"]),
        ("best Golomb 11", ["run", "golomb", "-D", "n=11"]),
        ("best project schedule", ["run", ROOT / "bench/plain/project.bt"]),
        ("first car sequence", ["run", ROOT / "bench/plain/car-sequencing.bt"]),
        ("list 14-queens", ["run", "queens", "-D", "n=14", "--all", "--format", "line"]),
        ("`bt run sudoku`", ["run", "sudoku"]),
    ]
    if setup.wants(table, "threads on a batch of sudoku", data=SEVENTEEN):
        lines = setup.sudoku_lines(SEVENTEEN)
        file = setup.write("batch.txt", "".join(lines) * 10)
        works.append(
            (f"check {len(lines):,} 17-clue sudoku ten times over", ["count", "sudoku", "--limit", 2, "--input", file])
        )
    for name, words in works:
        rounds = [(run(bt(*words)), run(bt(*words, threads=2)), side_by_side(bt(*words))) for _ in range(setup.runs)]
        one, two, both = (median(side) for side in zip(*rounds, strict=True))
        agree(name, two.out, one.out)
        gains = one.seconds / two.seconds, 2 * one.seconds / both.seconds
        table.row(name, one.seconds, two.seconds, *gains, round(two.megabytes))
