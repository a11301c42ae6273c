"""Markdown tables: printed row by row, and written into the manual."""

import re
from dataclasses import dataclass, field
from pathlib import Path


def table_in(text: str, title: str) -> re.Match[str]:
    """Its first group is the first table under the title."""
    found = re.search(rf"^## {re.escape(title)}\n(?:(?![|#]).*\n)*((?:\|.*\n)+)", text, re.MULTILINE)
    if found is None:
        raise ValueError(f"the page has no table under the title {title}")
    return found


def stored_rows(page: Path, title: str) -> dict[str, dict[str, str]]:
    """Each row of a table, with its cells by their columns."""
    header, _, *rows = table_in(page.read_text(), title)[1].splitlines()
    columns = header[2:-2].split(" | ")
    return {row: dict(zip(columns, row[2:-2].split(" | "), strict=True)) for row in rows}


@dataclass
class Table:
    title: str
    columns: tuple[str, ...]
    rows: list[str] = field(default_factory=list)
    is_whole: bool = True

    def header(self) -> str:
        return f"| {' | '.join(self.columns)} |\n|{'---|' * len(self.columns)}\n"

    def row(self, *cells: object) -> None:
        words = [f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in cells]
        if len(words) != len(self.columns):
            raise ValueError(f"{self.title} has {len(self.columns)} columns, but a row has {len(words)}")
        if not self.rows:
            print(f"\n## {self.title}\n\n{self.header()}", end="")
        self.rows.append(f"| {' | '.join(words)} |\n")
        print(self.rows[-1], end="", flush=True)

    def name_of(self, row: str) -> tuple[str, ...]:
        """The cells that tell a row from the others."""
        return tuple(row.split(" | ")[: 2 if self.columns[1] == "Peer" else 1])

    def write_into(self, page: Path) -> None:
        """Replaces the first table under this title, and keeps the prose. Rows that were not run stay as they are."""
        text = page.read_text()
        old = table_in(text, self.title)
        rows = self.rows
        if not self.is_whole and old[1].startswith(self.header()):
            stored = old[1].removeprefix(self.header()).splitlines(keepends=True)
            rows = list({self.name_of(row): row for row in stored + self.rows}.values())
        page.write_text(text[: old.start(1)] + self.header() + "".join(rows) + text[old.end(1) :])


def verdict(figure: float, target: float) -> str:
    return f"{target:g}" + ("" if figure <= target else " **missed**")
