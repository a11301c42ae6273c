"""What this run of the benchmark is to do, and which rows it has the means for."""

import re
import sys
from dataclasses import dataclass, field
from pathlib import Path

from needs import missing_data, missing_peer
from report import Table


@dataclass(frozen=True)
class Setup:
    data: Path | None
    scratch: Path
    runs: int
    only: str
    only_tables: str
    has_sudoku_crate: bool
    tables: list[Table] = field(default_factory=list)

    def table(self, title: str, *columns: str) -> Table:
        self.tables.append(Table(title, columns))
        return self.tables[-1]

    def wants(self, table: Table, name: str, *, data: str | None = None, peer: str | None = None) -> bool:
        """Whether to run this work. If it is asked for but cannot be run, a line says what it lacks."""
        if re.search(self.only, name) and re.search(self.only_tables, table.title):
            lack = self.lack(data, peer)
            if lack is None:
                return True
            print(f"skipped {name}: {lack}", file=sys.stderr, flush=True)
        table.is_whole = False
        return False

    def lack(self, data: str | None, peer: str | None) -> str | None:
        if data is not None and (lack := missing_data(self.data, data)):
            return lack
        if peer == "sudoku" and not self.has_sudoku_crate:
            return "its peer uses the sudoku crate, which is under the AGPL; --sudoku-crate builds it"
        return missing_peer(peer) if peer is not None else None

    def file(self, name: str) -> Path:
        """A file or folder of the data, which `wants` has found."""
        assert self.data is not None
        return self.data / name

    def write(self, name: str, text: str) -> Path:
        path = self.scratch / name
        path.write_text(text)
        return path

    def sudoku_lines(self, name: str) -> list[str]:
        lines = self.file(name).read_text().splitlines()
        return [f"{line}\n" for line in lines if len(line) >= 81 and not line.startswith("#")]
