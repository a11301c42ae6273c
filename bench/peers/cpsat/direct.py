"""Models written for CP-SAT as its users would write them. Each takes only its numbers from the spec."""

import itertools
from collections.abc import Callable
from typing import Any

from .spec import Scope, Spec


def assignment(spec: Spec, data: Scope) -> None:
    cp, price, numbers = spec.cp, data["price"].entries, range(1, data["n"] + 1)
    does = {pair: cp.new_bool_var("") for pair in price}
    for one in numbers:
        cp.add_exactly_one(does[one, job] for job in numbers)
        cp.add_exactly_one(does[worker, one] for worker in numbers)
    cp.minimize(sum(price[pair] * does[pair] for pair in price))


def vehicle_routing(spec: Spec, data: Scope) -> None:
    """Node 0 is the one depot. A truck may stay there."""
    cp, n = spec.cp, data["n"]
    place = [n + 1, *range(1, n + 1)]
    need = [data["need"].entries[key] for key in place]
    arcs = {pair: cp.new_bool_var("") for pair in itertools.permutations(range(n + 1), 2)}
    cp.add_multiple_circuit([(a, b, is_taken) for (a, b), is_taken in arcs.items()])
    cp.add(sum(arcs[0, b] for b in range(1, n + 1)) <= data["trucks"])
    load = [cp.new_int_var(amount, data["capacity"], "") for amount in need]
    for (a, b), is_taken in arcs.items():
        if a != 0 and b != 0:
            cp.add(load[b] >= load[a] + need[b]).only_enforce_if(is_taken)
    cp.minimize(sum(data["dist"].entries[place[a], place[b]] * is_taken for (a, b), is_taken in arcs.items()))


def time_windows(spec: Spec, data: Scope) -> None:
    """An arc that would always arrive too late is left out."""
    cp, dist, opens, hours = spec.cp, data["dist"].entries, data["opens"].entries, data["hours"]
    arrival = {town: cp.new_int_var(start, start + hours, "") for town, start in opens.items()}
    arcs = {}
    for a, b in itertools.permutations(opens, 2):
        if b == 1:
            arcs[a, b] = cp.new_bool_var("")
        elif opens[a] + dist[a, b] <= opens[b] + hours:
            arcs[a, b] = cp.new_bool_var("")
            cp.add(arrival[a] + dist[a, b] <= arrival[b]).only_enforce_if(arcs[a, b])
    cp.add_circuit([(a - 1, b - 1, is_taken) for (a, b), is_taken in arcs.items()])
    cp.minimize(sum(dist[pair] * is_taken for pair, is_taken in arcs.items()))


def sudoku(spec: Spec, data: Scope) -> None:
    cp, clues, side = spec.cp, data["clues"].entries, data["n"]
    groups: dict[tuple[object, ...], list[Any]] = {}
    for (r, c), text in clues.items():
        clue = int(text) if text.isdigit() else 0
        cell = cp.new_int_var(clue or 1, clue or side, "")
        for group in [("row", r), ("column", c), ("box", (r - 1) // data["tall"], (c - 1) // data["wide"])]:
            groups.setdefault(group, []).append(cell)
    for cells in groups.values():
        cp.add_all_different(cells)


MODELS: dict[str, Callable[[Spec, Scope], None]] = {
    "assignment": assignment,
    "sudoku": sudoku,
    "time-windows": time_windows,
    "vehicle-routing": vehicle_routing,
}
