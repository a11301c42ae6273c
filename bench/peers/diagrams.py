"""Counts sets of edges of an n x n grid with Graphillion, and reports the seconds that took."""

import sys
import time

from graphillion import GraphSet

ANY = GraphSet.DegreeDistribution_Any


def main() -> None:
    kind, side = sys.argv[1], int(sys.argv[2])
    edges = []
    for node in range(side * side):
        if node % side + 1 < side:
            edges.append((node, node + 1))
        if node + side < side * side:
            edges.append((node, node + side))
    started = time.perf_counter()
    GraphSet.set_universe(edges, traversal="as-is")
    if kind == "paths":
        count = GraphSet.paths(0, side * side - 1).len()
    elif kind == "dominoes":
        # This is several times as fast as `perfect_matchings`.
        count = GraphSet.degree_distribution_graphs({1: ANY}, is_connected=False).len()
    else:
        # This is faster than `cycles`. A set of edges is a tour in each of two directions.
        count = 2 * GraphSet.degree_distribution_graphs({2: ANY}, is_connected=True).len()
    print(f"solve seconds: {time.perf_counter() - started:.3f}", file=sys.stderr)
    print(count)


if __name__ == "__main__":
    main()
