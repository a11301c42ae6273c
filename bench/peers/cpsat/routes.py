"""Telling CP-SAT where a circuit is the routes of several vehicles, so that it can use its cuts for capacity."""

from typing import Any

from .model import Arc, Model


def one_of(model: Model, literals: list[Any]) -> Any:
    """The disjunction of literals that exclude each other."""
    if len(literals) == 1:
        return literals[0]
    is_any = model.flag().literal
    model.cp.add_exactly_one([*literals, ~is_any])
    return is_any


def add_routes(model: Model, circuit: list[Arc]) -> None:
    """The depots are the nodes to which no arc carries a rule, such as a growing load.

    Whichever nodes are merged into one, a circuit becomes routes from that node, so no solution is lost.
    """
    arcs = [arc for arc in circuit if arc[2] is not False]
    if any(is_taken is True for _, _, is_taken in arcs):
        return
    customers = sorted({head for _, head, is_taken in arcs if is_taken.index in model.conditions})
    depots = {head for _, head, _ in arcs}.difference(customers)
    if not customers or len(depots) < 2:
        return
    number = {node: at for at, node in enumerate(customers, 1)}
    # CP-SAT makes no such cuts if two arcs have the same ends.
    merged: dict[tuple[int, int], list[Any]] = {}
    for tail, head, is_taken in arcs:
        if tail in number or head in number:
            merged.setdefault((number.get(tail, 0), number.get(head, 0)), []).append(is_taken)
    model.cp.add_multiple_circuit([(*ends, one_of(model, parallel)) for ends, parallel in merged.items()])
