"""The classic puzzles beside hand-written and general solvers, their variants, and threads."""

import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import ROOT, Run, Setup, Word, agree, bt, heading, median, repeated, row, run, verdict


def repeated_file(source: Path, times: int, folder: Path) -> Path:
    lines = [line for line in source.read_text().splitlines() if len(line) >= 81 and line[0] != "#"]
    target = folder / source.name
    target.write_text("".join(f"{line}\n" for line in lines) * times)
    return target


def answer(ran: Run) -> str:
    best = re.search(r"objective: (\d+)", ran.out)
    return best[1] if best else ran.out.strip()


def duel(
    setup: Setup, name: str, ours: Sequence[Word], peer: Sequence[Word], target: float, stdin: Path | None = None
) -> None:
    if not setup.wants(name):
        return
    is_long = "permutations" in ours
    if is_long:
        small = [[9 if word == 11 else "n=9" if word == "n=11" else word for word in side] for side in (ours, peer)]
        agree(name, run(small[0]).out, run(small[1]).out)
    pairs = [(run(ours, discard=is_long), run(peer, stdin, discard=is_long))]
    # A peer that takes this long is timed once.
    more = setup.runs - 1 if pairs[0][1].seconds < 15 else 0
    pairs += [(run(ours, discard=is_long), run(peer, stdin, discard=is_long)) for _ in range(more)]
    a, b = (median(side) for side in zip(*pairs, strict=True))
    agree(name, (a.status, answer(a)), (b.status, answer(b)))
    ratio = a.seconds / b.seconds
    peer_name = "exact-cover" if "python" in str(peer[0]) else Path(str(peer[0])).name
    row(name, peer_name, a.seconds, b.seconds, ratio, verdict(ratio, target), round(a.megabytes), round(b.megabytes))


def peers(setup: Setup, folder: Path) -> None:
    heading("Beside peers", "Work", "Peer", "bt s", "Peer s", "Ratio", "Target", "bt MB", "Peer MB")
    built, lines = setup.peers, setup.data / "sudoku-lines"
    gecode, python = built / "gecode", built / "venv/bin/python"
    duel(setup, "count 15-queens", bt("count", "queens", "-D", "n=15"), [built / "queens", 15], 1.5)
    duel(setup, "count 13-queens", bt("count", "queens", "-D", "n=13"), [gecode, "queens", 13], 0.2)
    batches: list[tuple[str, Path, list[Word], float]] = [
        ("2,000 17-clue sudoku", lines / "17clue_sample.txt", [gecode, "sudoku"], 0.2),
        ("50,000 17-clue sudoku", repeated_file(lines / "17clue_sample.txt", 25, folder), [built / "sudoku"], 3),
        (
            "5,000 very hard sudoku",
            repeated_file(next(lines.glob("forum_hardest*")), 5, folder),
            [built / "sudoku"],
            2.5,
        ),
    ]
    for name, file, command, target in batches:
        duel(setup, name, bt("count", "sudoku", "--limit", 2, "--input", file), command, target, file)
    listing = bt("run", "permutations", "-D", "n=11", "--format", "line")
    duel(setup, "print 11! permutations", listing, [built / "permutations", 11], 1.5)
    duel(setup, "count 6x10 pentominoes", bt("count", "pentominoes"), [python, ROOT / "bench/pentominoes_peer.py"], 0.1)
    duel(setup, "count Langford 12", bt("count", "langford", "-D", "n=12"), [gecode, "langford", 12], 0.2)
    duel(setup, "count Costas 11", bt("count", "costas", "-D", "n=11"), [gecode, "costas", 11], 0.5)
    duel(setup, "count magic 4", bt("count", "magic-square", "-D", "n=4"), [gecode, "magic", 4], 0.5)
    duel(setup, "best Golomb 10", bt("run", "golomb", "-D", "n=10"), [gecode, "golomb", 10], 0.5)
    duel(setup, "count peg solitaire", bt("count", "peg-solitaire"), [built / "peg"], 1.5)
    if setup.wants("first 200-queens"):
        peer = run([python, setup.cpsat, "run", ROOT / "specs/queens.bt", "-D", "n=200", "--time-limit", 60])
        solve = peer.figure("solve seconds")
        for n, target in [(200, 0.02), (1000, 1)]:
            ours = repeated(setup, bt("run", "queens", "-D", f"n={n}", "--format", "line"))
            queens = [int(column) for column in ours.out.split()]
            agree("queens", [len({q + slope * r for r, q in enumerate(queens)}) for slope in (-1, 0, 1)], [n] * 3)
            ratio = ours.seconds / solve
            name = "cpsat.py on 200" + (", stopped" if "stopped" in peer.out else "")
            row(
                f"first {n}-queens",
                name,
                ours.seconds,
                solve,
                ratio,
                verdict(ratio, target),
                round(ours.megabytes),
                round(peer.megabytes),
            )
    if setup.wants("generate sudoku"):
        ours = repeated(setup, bt("generate", "sudoku", "--count", 5000, "--seed", 1, "--format", "line"))
        peer = repeated(setup, [built / "sudoku", 5000])
        (folder / "made.txt").write_text(ours.out)
        agree("generate", run([built / "sudoku"], folder / "made.txt").out, "1\n" * 5000)
        ratio = ours.seconds / peer.seconds
        row(
            "generate 5,000 sudoku",
            "sudoku",
            ours.seconds,
            peer.seconds,
            ratio,
            verdict(ratio, 5),
            round(ours.megabytes),
            round(peer.megabytes),
        )


def variants(setup: Setup, folder: Path) -> None:
    if not setup.wants("variants"):
        return
    heading("Variants", "Work", "Strategy", "Nodes", "ns a node", "Over the plain form")
    own = ROOT / "bench/specs"

    def empty(spec: Word, side: int, limit: int = 200_000) -> list[Word]:
        (file := folder / f"empty{side}.txt").write_text(f"{' '.join('.' * side)}\n" * side)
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
        [("pentominoes", ["pentominoes"]), ("dominoes", [own / "dominoes.bt"])],
    ]
    for family in families:
        costs = []
        for name, words in family:
            ran = repeated(setup, bt("count", *words, "--stats"))
            nodes = int(ran.figure("nodes"))
            costs.append(ran.figure("seconds") / nodes * 1e9)
            row(name, ran.err.split()[1].rstrip(","), nodes, round(costs[-1]), costs[-1] / costs[0])


def side_by_side(command: Sequence[Word]) -> Run:
    """Two runs at once, which shows how much a second core can give on this machine."""
    with ThreadPoolExecutor(2) as pool:
        return median(list(pool.map(run, [command, command])))


def threads(setup: Setup, folder: Path) -> None:
    if not setup.wants("threads"):
        return
    heading("Threads and start-up", "Work", "One thread s", "Two threads s", "Speed-up", "Of two processes", "MB")
    million = repeated_file(setup.data / "sudoku-lines/17clue_sample.txt", 500, folder)
    works: list[tuple[str, list[Word]]] = [
        ("count 16-queens", ["count", "queens", "-D", "n=16"]),
        ("count Costas 12", ["count", "costas", "-D", "n=12"]),
        ("count connected areas in 5x5", ["count", ROOT / "bench/specs/areas.bt"]),
        ("a million 17-clue sudoku", ["count", "sudoku", "--limit", 2, "--input", million]),
        ("best Golomb 11", ["run", "golomb", "-D", "n=11"]),
        ("list 14-queens", ["run", "queens", "-D", "n=14", "--all", "--format", "line"]),
        ("`bt run sudoku`", ["run", "sudoku"]),
    ]
    for name, words in works:
        rounds = [(run(bt(*words)), run(bt(*words, threads=2)), side_by_side(bt(*words))) for _ in range(setup.runs)]
        one, two, both = (median(side) for side in zip(*rounds, strict=True))
        agree(name, two.out, one.out)
        gains = one.seconds / two.seconds, 2 * one.seconds / both.seconds
        row(name, one.seconds, two.seconds, *gains, round(two.megabytes))
