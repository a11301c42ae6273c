"""Operations on values that may depend on variables, as CP-SAT constraints."""

import functools
import itertools
import operator
from collections.abc import Callable, Collection, Iterable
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
# A tail, a head, and the literal for taking it.
Arc = tuple[int, int, Any]


@dataclass(eq=False)
class Term:
    """A linear expression with its bounds. A bool has a `literal` too, and a declared integer its `values`."""

    expr: Any
    low: int
    high: int
    literal: Any = None
    values: Collection[int] = ()


def is_open(value: Value) -> bool:
    """Whether it depends on a variable."""
    return isinstance(value, Term) or isinstance(value, tuple | Array) and any(map(is_open, value))


def is_bool(value: Value) -> bool:
    return isinstance(value, bool) or isinstance(value, Term) and value.literal is not None


def literal(truth: Value) -> Any:
    return truth.literal if isinstance(truth, Term) else bool(truth)


class Model:
    def __init__(self, *, is_counted: bool) -> None:
        self.cp: Any = cp_model.CpModel()
        self.is_counted = is_counted
        self.codes: dict[str, int] = {}
        # What must hold for the expression in hand to have a value.
        self.guards: list[Value] = []
        # Whether one solution of the spec can be several of CP-SAT, and whether very many.
        self.has_helpers = False
        self.has_depths = False
        # The one literal for each variable and value that a rule asks about.
        self.value_literals: dict[tuple[Term, int], Term] = {}
        self.encoded: set[Term] = set()
        self.circuits: list[list[Arc]] = []
        # The indices of the literals that switch a comparison on.
        self.conditions: set[int] = set()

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
        if self.is_about_one_value(sign, a, b):
            is_equal = self.has_value(a, b) if is_open(a) else self.has_value(b, a)
            return is_equal if sign == "==" else self.negate(is_equal)
        return self.reified(sign, a, b)

    def is_about_one_value(self, sign: str, a: Value, b: Value) -> bool:
        """Whether this asks if a declared integer has a constant value."""
        var, other = (a, b) if is_open(a) else (b, a)
        return sign in ("==", "!=") and isinstance(var, Term) and bool(var.values) and not is_open(other)

    def has_value(self, var: Term, value: Value) -> Value:
        code = self.term(value).expr
        if code not in var.values:
            return False
        if (var, code) not in self.value_literals:
            self.value_literals[var, code] = self.reified("==", var, code)
        return self.value_literals[var, code]

    def encoding(self, var: Term) -> dict[int, Term]:
        """The literal for each value of a declared integer."""
        literals = {value: self.has_value(var, value) for value in var.values}
        if var not in self.encoded:
            self.encoded.add(var)
            self.cp.add_exactly_one(is_taken.literal for is_taken in literals.values())
        return literals

    def reified(self, sign: str, a: Value, b: Value) -> Term:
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
        """The value beside the one condition that holds."""
        terms = [self.term(value) for _, value in options]
        low, high = min(term.low for term in terms), max(term.high for term in terms)
        if not any(is_open(value) for _, value in options):
            # As a sum, it is exact in the linear relaxation.
            conditions = [self.term(condition).expr for condition, _ in options]
            return Term(cp_model.LinearExpr.weighted_sum(conditions, [term.expr for term in terms]), low, high)
        result = self.integer(low, high)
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
        if (element := self.element(array, wanted)) is not None:
            return element
        options = [(self.compare("==", wanted, key), item) for key, item in array.entries.items()]
        options = [option for option in options if option[0] is not False]
        is_inside = self.some(condition for condition, _ in options)
        if all(map(is_bool, array)):
            return self.some(map(self.every, options))
        self.guards.append(is_inside)
        return self.choose([*options, (self.negate(is_inside), 0)])

    def element(self, array: Array, wanted: Value) -> Term | None:
        """CP-SAT's element constraint, for numbers under declared integers that cannot leave the keys.

        Constants under one integer are a choice by its literals, which is what CP-SAT would expand them to.
        """
        parts = wanted if isinstance(wanted, tuple) else (wanted,)
        if any(is_open(part) and not (isinstance(part, Term) and part.values) for part in parts):
            return None
        axes = [sorted(part.values) if is_open(part) else [part] for part in parts]
        items = [array.entries.get(key if isinstance(wanted, tuple) else key[0]) for key in itertools.product(*axes)]
        if any(is_bool(item) or not isinstance(item, int | Term) for item in items):
            return None
        variables = [part for part in parts if is_open(part)]
        if len(variables) == 1 and not any(map(is_open, items)):
            literals = self.encoding(variables[0])
            return self.choose([(literals[value], item) for value, item in zip(sorted(literals), items, strict=True)])
        terms = [self.term(item) for item in items]
        place: Value = 0
        for var in variables:
            ranks = Array((value, rank) for rank, value in enumerate(sorted(var.values)))
            rank = var.expr - var.low if len(ranks) == var.high - var.low + 1 else self.index(ranks, [var]).expr
            place = place * len(ranks) + rank
        result = self.integer(min(term.low for term in terms), max(term.high for term in terms))
        self.cp.add_element(self.variable(Term(place, 0, len(items) - 1)), [term.expr for term in terms], result.expr)
        return result

    def distinct(self, items: Array) -> None:
        self.cp.add_all_different([self.variable(item) for item in items])

    def circuit(self, successors: Array) -> None:
        places = list(enumerate(successors.entries.items()))
        pairs = itertools.permutations(places, 2)
        arcs = [(a, b, literal(self.compare("==", after, key))) for (a, (_, after)), (b, (key, _)) in pairs]
        # CP-SAT takes a node that no arc names to be no part of the circuit, so false arcs stay.
        self.cp.add_circuit(arcs)
        self.circuits.append(arcs)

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
