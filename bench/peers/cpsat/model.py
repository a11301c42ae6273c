"""Operations on values that may depend on variables, as CP-SAT constraints."""

import functools
import itertools
import operator
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

from ortools.sat.python import cp_model

from .values import Array, Value, links, listed

COMPARE: dict[str, Callable[[Value, Value], Value]] = {
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
OPPOSITE = {"==": "!=", "!=": "==", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}


@dataclass(eq=False)
class Term:
    """A linear expression with its bounds. A bool has a `literal` too."""

    expr: Any
    low: int
    high: int
    literal: Any = None


def is_open(value: Value) -> bool:
    """Whether it depends on a variable."""
    return isinstance(value, Term) or isinstance(value, tuple | Array) and any(map(is_open, value))


def is_bool(value: Value) -> bool:
    return isinstance(value, bool) or isinstance(value, Term) and value.literal is not None


def literal(truth: Value) -> Any:
    return truth.literal if isinstance(truth, Term) else bool(truth)


class Model:
    def __init__(self) -> None:
        self.cp: Any = cp_model.CpModel()
        self.codes: dict[str, int] = {}
        # What must hold for the expression in hand to have a value.
        self.guards: list[Value] = []
        # Whether one solution of the spec can be several of CP-SAT, and whether very many.
        self.has_helpers = False
        self.has_depths = False

    def term(self, value: Value) -> Term:
        if isinstance(value, Term):
            return value
        code = self.codes.setdefault(value, len(self.codes)) if isinstance(value, str) else int(value)
        return Term(code, code, code)

    def integer(self, low: int, high: int) -> Term:
        return Term(self.cp.new_int_var(low, high, ""), low, high)

    def flag(self) -> Term:
        var = self.cp.new_bool_var("")
        return Term(var, 0, 1, var)

    def negate(self, truth: Value) -> Value:
        return Term(~truth.literal, 0, 1, ~truth.literal) if isinstance(truth, Term) else not truth

    def variable(self, value: Value) -> Any:
        term = self.term(value)
        if isinstance(term.expr, cp_model.IntVar):
            return term.expr
        var = self.integer(term.low, term.high).expr
        self.cp.add(var == term.expr)
        return var

    def every(self, truths: Iterable[Value]) -> Value:
        unsure = [truth for truth in truths if truth is not True]
        if any(truth is False for truth in unsure):
            return False
        if len(unsure) < 2:
            return unsure[0] if unsure else True
        holds = self.flag()
        self.cp.add_bool_and([truth.literal for truth in unsure]).only_enforce_if(holds.literal)
        self.cp.add_bool_or([~truth.literal for truth in unsure] + [holds.literal])
        return holds

    def some(self, truths: Iterable[Value]) -> Value:
        return self.negate(self.every(map(self.negate, truths)))

    def compare(self, sign: str, a: Value, b: Value) -> Value:
        if isinstance(a, tuple | Array):
            return self.compare_in_order(sign, list(a), list(b))
        if not is_open((a, b)):
            return COMPARE[sign](a, b)
        holds = self.flag()
        left, right = self.term(a).expr, self.term(b).expr
        self.cp.add(COMPARE[sign](left, right)).only_enforce_if(holds.literal)
        self.cp.add(COMPARE[OPPOSITE[sign]](left, right)).only_enforce_if(~holds.literal)
        return holds

    def compare_in_order(self, sign: str, a: list[Value], b: list[Value]) -> Value:
        pairs = list(zip(a, b, strict=False))
        same = [self.compare("==", x, y) for x, y in pairs]
        if sign == "!=":
            return self.negate(self.every([*same, len(a) == len(b)]))
        ways = []
        if sign != "==":
            ways = [self.every([*same[:at], self.compare(sign[0], x, y)]) for at, (x, y) in enumerate(pairs)]
        return self.some([*ways, self.every([*same, COMPARE[sign](len(a), len(b))])])

    def choose(self, options: list[tuple[Value, Value]]) -> Term:
        terms = [self.term(value) for _, value in options]
        result = self.integer(min(term.low for term in terms), max(term.high for term in terms))
        for (condition, _), term in zip(options, terms, strict=True):
            self.cp.add(result.expr == term.expr).only_enforce_if(literal(condition))
        return result

    def total(self, values: tuple[Value, ...]) -> Value:
        if not is_open(values):
            return sum(values)
        terms = [self.term(value) for value in values]
        expr = cp_model.LinearExpr.sum([term.expr for term in terms])
        return Term(expr, sum(term.low for term in terms), sum(term.high for term in terms))

    def product(self, values: Iterable[Value]) -> Value:
        return functools.reduce(lambda a, b: self.arithmetic("*", a, b), values, 1)

    def extreme(self, pick: Callable[..., Value], values: tuple[Value, ...]) -> Value:
        if not is_open(values):
            return pick(values)
        terms = [self.term(value) for value in values]
        result = self.integer(pick(term.low for term in terms), pick(term.high for term in terms))
        add = self.cp.add_min_equality if pick is min else self.cp.add_max_equality
        add(result.expr, [term.expr for term in terms])
        return result

    def arithmetic(self, sign: str, a: Value, b: Value) -> Value:
        if isinstance(a, tuple) or isinstance(b, tuple):
            left, right = (side if isinstance(side, tuple) else itertools.repeat(side) for side in (a, b))
            return tuple(self.arithmetic(sign, x, y) for x, y in zip(left, right, strict=False))
        if sign == "+":
            return self.total((a, b))
        if sign == "-":
            return self.total((a, self.arithmetic("*", -1, b)))
        if sign == "**":
            return self.product([a] * b)
        if not is_open((a, b)):
            return {"*": operator.mul, "/": operator.floordiv, "%": operator.mod}[sign](a, b)
        if sign != "*":
            raise NotImplementedError("this peer divides only constants")
        x, y = self.term(a), self.term(b)
        ends = [p * q for p in (x.low, x.high) for q in (y.low, y.high)]
        if not (is_open(a) and is_open(b)):
            return Term(x.expr * y.expr, min(ends), max(ends))
        result = self.integer(min(ends), max(ends))
        self.cp.add_multiplication_equality(result.expr, [self.variable(x), self.variable(y)])
        return result

    def index(self, array: Value, parts: list[Value]) -> Value:
        if isinstance(array, tuple):
            return array[parts[0] - 1]
        if any(part is None or isinstance(part, Array) for part in parts):
            return listed(item for key, item in array.entries.items() if is_in_slice(key, parts))
        wanted = parts[0] if len(parts) == 1 else tuple(parts)
        if not is_open(wanted):
            return array.entries[wanted]
        options = [(self.compare("==", wanted, key), item) for key, item in array.entries.items()]
        options = [option for option in options if option[0] is not False]
        is_inside = self.some(condition for condition, _ in options)
        if all(map(is_bool, array)):
            return self.some(map(self.every, options))
        self.guards.append(is_inside)
        return self.choose([*options, (self.negate(is_inside), 0)])

    def distinct(self, items: Array) -> None:
        self.cp.add_all_different([self.variable(item) for item in items])

    def circuit(self, successors: Array) -> None:
        places = list(enumerate(successors.entries.items()))
        pairs = itertools.permutations(places, 2)
        self.cp.add_circuit([(a, b, literal(self.compare("==", own, key))) for (a, (_, own)), (b, (key, _)) in pairs])

    def loop(self, on: Array) -> None:
        """A circuit over both directions of each edge, which a node may stay out of."""
        self.has_helpers = True
        numbers: dict[Value, int] = {}
        arcs = []
        for ends, is_on in on.entries.items():
            p, q = (numbers.setdefault(end, len(numbers)) for end in ends)
            forward, backward = self.flag().expr, self.flag().expr
            self.cp.add(forward + backward == self.term(is_on).expr)
            arcs += [(p, q, forward), (q, p, backward)]
        self.cp.add_circuit(arcs + [(node, node, self.flag().expr) for node in numbers.values()])
        self.cp.add_bool_or([is_taken for _, _, is_taken in arcs])

    def connected(self, on: Array) -> None:
        self.tree(on.entries, [(p, q, True) for p, q in links(on.keys)])

    def spanning(self, on: Array) -> None:
        nodes = {end: True for ends in on.keys for end in ends}
        self.tree(nodes, [(p, q, is_on) for (p, q), is_on in on.entries.items()])

    def tree(self, nodes: dict[Value, Value], edges: list[tuple[Value, Value, Value]]) -> None:
        """Each node that is on is the one root, or has a parent at a lesser depth."""
        self.has_depths = True
        depth = {node: self.integer(0, len(nodes)).expr for node in nodes}
        parents = {node: [self.flag().expr] for node in nodes}
        self.cp.add_at_most_one(own[0] for own in parents.values())
        for p, q, is_on in edges + [(q, p, is_on) for p, q, is_on in edges]:
            is_parent = self.flag().expr
            parents[p].append(is_parent)
            self.cp.add_bool_and([literal(is_on), literal(nodes[q])]).only_enforce_if(is_parent)
            self.cp.add(depth[p] > depth[q]).only_enforce_if(is_parent)
        for node, own in parents.items():
            self.cp.add(sum(own) == self.term(nodes[node]).expr)


def is_in_slice(key: Value, parts: list[Value]) -> bool:
    for wanted, own in zip(parts, key if len(parts) > 1 else [key], strict=True):
        if wanted is not None and not (own in wanted.members if isinstance(wanted, Array) else own == wanted):
            return False
    return True
