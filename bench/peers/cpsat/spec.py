"""Running a spec's statements, which builds its model."""

import itertools
from collections.abc import Callable, Iterator

from ortools.sat.python import cp_model

from .model import COMPARE, OPPOSITE, Model, Term, is_bool, is_open, literal
from .routes import add_routes
from .rules import Comparison, Formula, joined, post
from .syntax import Tree
from .values import FUNCTIONS, SIDES, Array, Value, is_int, listed, read

Scope = dict[str, Value]
BOOL = listed([False, True])
BLANKS = (".", "-", "_", "*", "?", "x", "0", "-1")
WHOLE_RULES = ("circuit", "distinct", "loop", "connected", "spanning")


def bind(pattern: Tree, value: Value, scope: Scope) -> None:
    if isinstance(pattern, str):
        scope[pattern] = value
        return
    for own, part in zip(pattern, value, strict=True):
        bind(own, part, scope)


class Spec(Model):
    def __init__(
        self, statements: list[Tree], settings: dict[str, Tree], puzzle: str | None, *, is_counted: bool
    ) -> None:
        super().__init__(is_counted=is_counted)
        self.settings = settings
        self.puzzle = puzzle
        self.vars: list[Value] = []
        self.domains: dict[tuple[str, Value], Array] = {}
        self.top: Scope = {"true": True, "false": False, "bool": BOOL, "orthogonal": listed(SIDES)}
        self.top["diagonal"] = listed([(-1, -1), (-1, 1), (1, 1), (1, -1)])
        self.run(statements, self.top)
        for circuit in self.circuits:
            add_routes(self, circuit)

    def bindings(self, clauses: list[Tree], scope: Scope) -> Iterator[Scope]:
        if not clauses:
            yield scope
            return
        pattern, source, condition = clauses[0]
        for value in self.value(source, scope):
            inner = dict(scope)
            bind(pattern, value, inner)
            if condition is None or self.value(condition, inner):
                yield from self.bindings(clauses[1:], inner)

    def guarded(self, compute: Callable[[], Value]) -> Value:
        """A bool that is false wherever a part of it has no value."""
        outer, self.guards = self.guards, []
        truth = self.every([compute(), *self.guards])
        self.guards = outer
        return truth

    def truth(self, tree: Tree, scope: Scope) -> Value:
        return self.guarded(lambda: self.value(tree, scope))

    def value(self, tree: Tree, scope: Scope) -> Value:
        def get(part: Tree) -> Value:
            return self.value(part, scope)

        match tree:
            case ("const", constant):
                return constant
            case ("name", name):
                return None if name == "_" else scope[name]
            case ("index", array, parts):
                return self.index(get(array), list(map(get, parts)))
            case ("tuple", parts):
                return tuple(map(get, parts))
            case ("list", entries):
                numbered = enumerate(entries, 1)
                return Array((get(own[1]), get(own[2])) if own[0] == "pair" else (at, get(own)) for at, own in numbered)
            case ("each", key, item, clauses):
                rounds = enumerate(self.bindings(clauses, scope), 1)
                return Array((self.value(key, own) if key else at, self.value(item, own)) for at, own in rounds)
            case ("not", opposite):
                return self.negate(self.truth(opposite, scope))
            case ("and", a, b):
                first = self.truth(a, scope)
                return first is not False and self.every([first, self.truth(b, scope)])
            case ("or", a, b):
                first = self.truth(a, scope)
                return first is True or self.some([first, self.truth(b, scope)])
            case ("in", item, array):
                return self.guarded(lambda: self.is_member(get(item), get(array)))
            case ("if", condition, then, otherwise):
                return self.either(self.truth(condition, scope), then, otherwise, scope)
            case ("call", "distinct" | "distinct_except" | "increasing" as name, arguments):
                return self.guarded(lambda: self.call(name, list(map(get, arguments)), scope))
            case ("call", name, arguments):
                return self.call(name, list(map(get, arguments)), scope)
            case ("..", low, high):
                return listed(range(get(low), get(high) + 1))
            case ("++", a, b):
                first, second = get(a), get(b)
                return first + second if isinstance(first, str) else listed([*first, *second])
            case (sign, a, b) if sign in COMPARE:
                return self.guarded(lambda: self.compare(sign, get(a), get(b)))
        sign, a, b = tree
        return self.arithmetic(sign, get(a), get(b))

    def is_member(self, item: Value, array: Array) -> Value:
        if is_open(item) or is_open(next(iter(array), None)):
            return self.some(self.compare("==", item, own) for own in array)
        return item in array.members

    def either(self, condition: Value, then: Tree, otherwise: Tree, scope: Scope) -> Value:
        if not is_open(condition):
            return self.value(then if condition else otherwise, scope)
        options = []
        for is_taken, branch in ((condition, then), (self.negate(condition), otherwise)):
            outer, self.guards = self.guards, []
            options.append((is_taken, self.value(branch, scope)))
            self.guards = [*outer, self.some([self.negate(is_taken), self.every(self.guards)])]
        if all(is_bool(value) for _, value in options):
            return self.some(map(self.every, options))
        return self.choose(options)

    def call(self, name: str, arguments: list[Value], scope: Scope) -> Value:
        if name in scope:
            parameters, body = scope[name]
            inner = dict(self.top)
            bind(parameters, arguments, inner)
            return self.value(body, inner)
        if name in FUNCTIONS:
            return FUNCTIONS[name](*arguments)
        if name == "abs":
            return self.extreme(max, (arguments[0], self.arithmetic("*", -1, arguments[0])))
        items = tuple(arguments if name in ("min", "max") and len(arguments) > 1 else arguments[0])
        match name:
            case "sum" | "count":
                return self.total(items)
            case "product":
                return self.product(items)
            case "all":
                return self.every(items)
            case "any":
                return self.some(items)
            case "min" | "max":
                return self.extreme(min if name == "min" else max, items)
            case "increasing":
                return self.every(self.compare("<=", a, b) for a, b in itertools.pairwise(items))
            case "distinct" | "distinct_except":
                return self.every(self.differ(a, b, arguments[1:]) for a, b in itertools.combinations(items, 2))
        raise NotImplementedError(f"this peer does not know `{name}` here")

    def differ(self, a: Value, b: Value, excepted: list[Value]) -> Value:
        return self.some([self.compare("!=", a, b), *(self.compare("==", a, value) for value in excepted)])

    def formula(self, tree: Tree, scope: Scope, *, holds: bool) -> Formula:
        """That the bool `tree` is true, or else that it is false."""
        match tree:
            case ("not", opposite):
                return self.formula(opposite, scope, holds=not holds)
            case ("and" | "or" as word, a, b):
                sides = (self.formula(side, scope, holds=holds) for side in (a, b))
                return joined(sides, is_all=(word == "and") == holds)
            case ("call", "all" | "any" as word, [("each", _, item, clauses)]) if word not in scope:
                items = (self.formula(item, inner, holds=holds) for inner in self.bindings(clauses, scope))
                return joined(items, is_all=(word == "all") == holds)
            case (sign, a, b) if sign in COMPARE:
                return self.comparison(sign, a, b, scope, holds=holds)
        truth: Formula = self.truth(tree, scope) if holds else self.negate(self.truth(tree, scope))
        return truth

    def comparison(self, sign: str, a: Tree, b: Tree, scope: Scope, *, holds: bool) -> Formula:
        outer, self.guards = self.guards, []
        left, right = self.value(a, scope), self.value(b, scope)
        guards, self.guards = self.guards, outer
        if not holds:
            sign, guards = OPPOSITE[sign], [self.negate(guard) for guard in guards]
        is_of_numbers = isinstance(left, Term) or isinstance(right, Term)
        claim = Comparison(sign, left, right) if is_of_numbers else self.compare(sign, left, right)
        return joined([claim, *guards], is_all=holds)

    def require(self, rule: Tree, scope: Scope) -> None:
        """Posts a whole rule, with CP-SAT's own global constraint where it has one."""
        match rule:
            case ("and", a, b):
                self.require(a, scope)
                self.require(b, scope)
            case ("call", "all", [("each", _, item, clauses)]):
                for inner in self.bindings(clauses, scope):
                    self.require(item, inner)
            case ("call", name, [array]) if name in WHOLE_RULES and name not in scope:
                getattr(self, name)(self.value(array, scope))
            case _:
                post(self, self.formula(rule, scope, holds=True), [])
        while self.guards:
            self.cp.add_bool_or([literal(self.guards.pop())])

    def declare(self, kind: str, name: str, axes: list[Tree], domain: Tree, scope: Scope) -> None:
        cells: dict[Value, Value] = {}
        clauses = [(f"#{at}", source, None) for at, (_, source) in enumerate(axes)]
        for inner in self.bindings(clauses, scope):
            parts = tuple(inner[f"#{at}"] for at in range(len(axes)))
            for (pattern, _), part in zip(axes, parts, strict=True):
                bind(pattern, part, inner)
            key = parts[0] if len(parts) == 1 else parts
            values = self.domains[name, key] = self.value(domain, inner)
            if values is BOOL:
                cells[key] = self.flag()
            elif isinstance(next(iter(values)), tuple):
                columns = [self.integer(min(column), max(column)) for column in zip(*values, strict=True)]
                self.cp.add_allowed_assignments([column.expr for column in columns], list(values))
                cells[key] = tuple(columns)
            else:
                codes = [self.term(value).expr for value in values]
                var = self.cp.new_int_var_from_domain(cp_model.Domain.from_values(codes), "")
                cells[key] = Term(var, min(codes), max(codes), values=frozenset(codes))
            if kind == "var":
                self.vars += [part.expr for part in (cells[key] if isinstance(cells[key], tuple) else [cells[key]])]
        self.has_helpers |= kind == "aux"
        scope[name] = Array(cells.items()) if axes else cells[()]

    def give(self, name: str, clues: Array, scope: Scope) -> None:
        for key, text in clues.entries.items():
            clue = int(text) if is_int(text) else text
            if clue in self.domains[name, key].members:
                self.cp.add(scope[name].entries[key].expr == self.term(clue).expr)
            elif text not in BLANKS:
                raise ValueError(f"the clue {text} is not in the domain")

    def run(self, statements: list[Tree], scope: Scope) -> None:
        for statement in statements:
            match statement:
                case ("param", name, reader, default):
                    value = self.value(self.settings.get(name, default), scope)
                    if reader and self.puzzle is not None:
                        value, self.puzzle = self.puzzle, None
                    scope[name] = read(reader, value) if reader else value
                case ("let", pattern, tree):
                    bind(pattern, self.value(tree, scope), scope)
                case ("def", name, parameters, body):
                    scope[name] = (parameters, body)
                case ("enum", name, members):
                    scope[name] = listed(members)
                    for member in members:
                        scope[member] = member
                        self.term(member)
                case ("var" | "aux" as kind, name, axes, domain):
                    self.declare(kind, name, axes, domain, scope)
                case ("for", clauses, body):
                    for inner in self.bindings(clauses, scope):
                        self.run(body, inner)
                case ("if", condition, body, otherwise):
                    self.run(body if self.truth(condition, scope) else otherwise, dict(scope))
                case ("require", rule):
                    self.require(rule, scope)
                case ("given", name, clues):
                    self.give(name, self.value(clues, scope), scope)
                case ("solve", "minimize" | "maximize" as aim, objective):
                    getattr(self.cp, aim)(self.term(self.value(objective, scope)).expr)
