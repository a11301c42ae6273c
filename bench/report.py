"""Markdown tables: printed row by row, and written into the manual."""

import re
from dataclasses import dataclass, field
from pathlib import Path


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

    def write_into(self, page: Path) -> None:
        """Replaces the first table under this title, header and all, and keeps the prose."""
        text = page.read_text()
        old = re.search(rf"^## {re.escape(self.title)}\n(?:(?![|#]).*\n)*((?:\|.*\n)+)", text, re.MULTILINE)
        if old is None:
            raise ValueError(f"{page} has no table under the title {self.title}")
        page.write_text(text[: old.start(1)] + self.header() + "".join(self.rows) + text[old.end(1) :])


def verdict(figure: float, target: float) -> str:
    return f"{target:g}" + ("" if figure <= target else " **missed**")
