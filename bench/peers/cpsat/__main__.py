"""Prints the count, the best objective or the first solution, and CP-SAT's own solve time on standard error."""

import argparse
import sys
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from .model import Term
from .spec import Spec
from .syntax import Parser, parse


class Search:
    def __init__(self, spec: Spec, time_limit: float) -> None:
        self.spec = spec
        self.time_limit = time_limit
        self.seconds = 0.0
        self.solver: Any = cp_model.CpSolver()
        self.solver.parameters.num_workers = 1

    def solve(self, callback: Any = None) -> Any:
        self.solver.parameters.max_time_in_seconds = max(self.time_limit - self.seconds, 0)
        status = self.solver.solve(self.spec.cp, callback)
        self.seconds += self.solver.wall_time
        if status == cp_model.MODEL_INVALID:
            raise ValueError(self.spec.cp.validate())
        return status

    def run(self) -> str:
        spec = self.spec
        if spec.objective is not None:
            getattr(spec.cp, spec.aim)(spec.objective)
        status = self.solve()
        if status != cp_model.OPTIMAL:
            return "none" if status == cp_model.INFEASIBLE else "stopped"
        if spec.objective is not None:
            return str(round(self.solver.objective_value))
        return " ".join(str(self.solver.value(var)) for var in spec.vars)

    def count(self, limit: int) -> str:
        if self.spec.has_helpers or self.spec.has_depths:
            return self.count_by_blocking(limit)
        counter = Counter(limit)
        self.solver.parameters.enumerate_all_solutions = True
        is_complete = self.solve(counter) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return str(counter.found) if is_complete or counter.found >= limit else "stopped"

    def count_by_blocking(self, limit: int) -> str:
        """Solves again for each solution, so that those which differ only in helpers count once."""
        spec = self.spec
        for found in range(limit):
            status = self.solve()
            if status != cp_model.OPTIMAL:
                return "stopped" if status == cp_model.UNKNOWN else str(found)
            changes = [spec.compare("!=", Term(var, 0, 0), self.solver.value(var)) for var in spec.vars]
            spec.cp.add_bool_or([change.literal for change in changes])
        return str(limit)


class Counter(cp_model.CpSolverSolutionCallback):  # type: ignore[misc, unused-ignore]
    def __init__(self, limit: int) -> None:
        super().__init__()
        self.limit = limit
        self.found = 0

    def on_solution_callback(self) -> None:
        self.found += 1
        if self.found >= self.limit:
            self.stop_search()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["run", "count"])
    parser.add_argument("spec", type=Path)
    parser.add_argument("-D", action="append", default=[], metavar="NAME=EXPR")
    parser.add_argument("--input", type=Path)
    parser.add_argument("--limit", type=int, default=sys.maxsize)
    parser.add_argument("--time-limit", type=float, default=1e9, metavar="SECONDS")
    args = parser.parse_args()
    settings = {name: Parser(text).expression() for name, text in (own.split("=", 1) for own in args.D)}
    puzzle = args.input.read_text(encoding="utf-8-sig") if args.input else None
    search = Search(Spec(parse(args.spec), settings, puzzle), args.time_limit)
    print(search.count(args.limit) if args.command == "count" else search.run())
    print(f"solve seconds: {search.seconds:.3f}", file=sys.stderr)


if __name__ == "__main__":
    main()
