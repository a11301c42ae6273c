"""Prints the count, the best objective or the first solution, and CP-SAT's own solve time on standard error.

The model is solved with CP-SAT's default settings and with its full linear relaxation. The quicker of the two counts.
"""

import argparse
import sys
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

from .direct import MODELS
from .spec import Spec
from .syntax import Parser, parse

# The values of `linearization_level` to try. The first is the default.
LEVELS = (1, 2)
STOPPED = "stopped"


class Search:
    def __init__(self, spec: Spec, level: int, time_limit: float) -> None:
        self.spec = spec
        self.cp = spec.cp.clone()
        self.time_limit = time_limit
        self.seconds = 0.0
        self.solver: Any = cp_model.CpSolver()
        self.solver.parameters.num_workers = 1
        self.solver.parameters.linearization_level = level

    def solve(self, callback: Any = None) -> Any:
        self.solver.parameters.max_time_in_seconds = max(self.time_limit - self.seconds, 0)
        status = self.solver.solve(self.cp, callback)
        self.seconds += self.solver.wall_time
        if status == cp_model.MODEL_INVALID:
            raise ValueError(self.cp.validate())
        return status

    def run(self) -> str:
        status = self.solve()
        if status != cp_model.OPTIMAL:
            return "none" if status == cp_model.INFEASIBLE else STOPPED
        if self.cp.has_objective():
            return str(round(self.solver.objective_value))
        return " ".join(str(self.solver.value(var)) for var in self.spec.vars)

    def count(self, limit: int) -> str:
        self.cp.clear_objective()
        if self.spec.has_helpers or self.spec.has_depths:
            return self.count_by_blocking(limit)
        counter = Counter(limit)
        self.solver.parameters.enumerate_all_solutions = True
        is_complete = self.solve(counter) in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
        return str(counter.found) if is_complete or counter.found >= limit else STOPPED

    def count_by_blocking(self, limit: int) -> str:
        """Solves again for each solution, so that those which differ only in helpers count once."""
        variables = [self.cp.get_int_var_from_proto_index(var.index) for var in self.spec.vars]
        for found in range(limit):
            status = self.solve()
            if status != cp_model.OPTIMAL:
                return STOPPED if status == cp_model.UNKNOWN else str(found)
            changes = [self.cp.new_bool_var("") for _ in variables]
            for var, has_changed in zip(variables, changes, strict=True):
                value = self.solver.value(var)
                self.cp.add(var != value).only_enforce_if(has_changed)
                self.cp.add(var == value).only_enforce_if(~has_changed)
            self.cp.add_bool_or(changes)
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


def model_of(args: argparse.Namespace) -> Spec:
    settings = {name: Parser(text).expression() for name, text in (each.split("=", 1) for each in args.D)}
    puzzle = args.input.read_text(encoding="utf-8-sig") if args.input else None
    statements = parse(args.spec)
    if args.direct:
        statements = [statement for statement in statements if statement[0] in ("param", "let", "def")]
    spec = Spec(statements, settings, puzzle, is_counted=args.command == "count")
    if args.direct:
        MODELS[args.spec.stem](spec, spec.top)
    return spec


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("command", choices=["run", "count"])
    parser.add_argument("spec", type=Path)
    parser.add_argument("-D", action="append", default=[], metavar="NAME=EXPR")
    parser.add_argument("--input", type=Path)
    parser.add_argument("--limit", type=int, default=sys.maxsize)
    parser.add_argument("--time-limit", type=float, default=1e9, metavar="SECONDS", help="for each setting")
    parser.add_argument("--direct", action="store_true", help="use the model that is written for this spec")
    args = parser.parse_args()
    if args.direct and args.spec.stem not in MODELS:
        parser.error(f"there are direct models only of {', '.join(MODELS)}")
    spec = model_of(args)
    answer, seconds, best_level = STOPPED, args.time_limit, LEVELS[0]
    for level in LEVELS:
        # A setting is of no use once it has taken longer than the best so far.
        search = Search(spec, level, seconds)
        found = search.count(args.limit) if args.command == "count" else search.run()
        if found != STOPPED and (answer == STOPPED or search.seconds < seconds):
            answer, seconds, best_level = found, search.seconds, level
    print(answer)
    print(f"solve seconds: {seconds:.4f}, linearization level: {best_level}", file=sys.stderr)


if __name__ == "__main__":
    main()
