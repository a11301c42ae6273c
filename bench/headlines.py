"""The README's table of speeds, from the rows of the benchmark's page whose peer is modelled directly and well."""

from pathlib import Path

from report import Table, stored_rows

PEERS = "Beside peers"
DIRECT = "Beside CP-SAT, modelled directly"
CPSAT = "CP-SAT's solve time alone"
CRATE = "The `sudoku` crate"
# The README's words for the work and the peer, and the title of the table and the start of the row.
HEADLINES = [
    ("Count Langford pairings of 12", "Gecode", PEERS, "count Langford 12 |"),
    ("Best Golomb ruler of 10 marks", "Gecode", PEERS, "best Golomb 10 |"),
    ("Count domino tilings of 16x16", "Graphillion", "Counting on grids", "domino tilings, 16x16 |"),
    ("Best routes for three trucks", CPSAT, DIRECT, "best routes"),
    ("Best tour with time windows", CPSAT, DIRECT, "best tour"),
    ("Best assignment of 40 jobs", CPSAT, DIRECT, "best assignment"),
    ("Check 10 published 16x16 sudoku", CPSAT, DIRECT, "check 10 published"),
    ("Count 15-queens", "A bitboard solver in C", PEERS, "count 15-queens |"),
    ("Count peg solitaire's solutions", "A solver written for it", PEERS, "count peg solitaire |"),
    ("Print 11! permutations", "A loop in C++", PEERS, "print 11! permutations |"),
    ("Generate 5,000 sudoku", CRATE, PEERS, "generate 5,000 sudoku |"),
    ("Check all 49,151 of Royle's 17-clue sudoku", CRATE, PEERS, "check 49,151 17-clue sudoku | sudoku crate |"),
    ("Check 1,000 very hard sudoku", CRATE, PEERS, "check 1,000 very hard sudoku |"),
]


def two_digits(number: float) -> str:
    return f"{float(f'{number:.2g}'):g}"


def comparison(ratio: float) -> str:
    factor = two_digits(max(ratio, 1 / ratio))
    if factor == "1":
        return "as fast"
    return f"{factor} times as fast" if ratio < 1 else f"**{factor} times as slow**"


def write_headlines(page: Path, readme: Path) -> None:
    """Puts bt's greatest lead first."""
    found = []
    for work, peer, title, start in HEADLINES:
        for row, cells in stored_rows(page, title).items():
            if row.startswith(f"| {start}"):
                found.append((float(cells["Ratio"]), work, float(cells["bt s"]), peer))
    rows = [
        f"| {work} | {two_digits(seconds)} s | {peer} | {comparison(ratio)} |\n"
        for ratio, work, seconds, peer in sorted(found)
    ]
    Table("Speed", ("Work", "bt", "Peer", "bt is"), rows).write_into(readme)
