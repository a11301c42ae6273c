"""A recursive-descent parser. A tree is a tuple whose first item is its kind."""

import re
import textwrap
from collections.abc import Callable
from pathlib import Path
from typing import Any

Tree = Any
TOKEN = re.compile(r'\s+|#.*|("""[\s\S]*?"""|"(?:\\.|[^"\\])*"|\w+|\.\.|\+\+|\*\*|[=!<>]=|\S)')
COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")


class Parser:
    def __init__(self, text: str) -> None:
        self.tokens: list[str] = [token for token in TOKEN.findall(text) if token] + ["", ""]
        self.at = 0

    def peek(self) -> str:
        return self.tokens[self.at]

    def take(self) -> str:
        self.at += 1
        return self.tokens[self.at - 1]

    def eat(self, *words: str) -> str | None:
        return self.take() if self.peek() in words else None

    def need(self, word: str) -> None:
        if not self.eat(word):
            raise SyntaxError(f"expected {word} at: {' '.join(self.tokens[self.at : self.at + 8])}")

    def after(self, word: str) -> Tree:
        self.need(word)
        return self.expression()

    def items(self, item: Callable[[], Tree], close: str) -> list[Tree]:
        found = []
        while not self.eat(close):
            found.append(item())
            self.eat(",")
        return found

    def pattern(self) -> Tree:
        return self.items(self.pattern, ")") if self.eat("(") else self.take()

    def clauses(self) -> list[Tree]:
        clause = (self.pattern(), self.after("in"), self.expression() if self.eat("where") else None)
        return [clause, *self.clauses()] if self.eat(",") else [clause]

    def expression(self) -> Tree:
        if self.eat("if"):
            return ("if", self.expression(), self.after("then"), self.after("else"))
        left = self.chain(lambda: self.chain(self.negation, "and"), "or")
        return ("or", ("not", left), self.expression()) if self.eat("implies") else left

    def chain(self, operand: Callable[[], Tree], *operators: str) -> Tree:
        left = operand()
        while operator := self.eat(*operators):
            left = (operator, left, operand())
        return left

    def negation(self) -> Tree:
        if self.eat("not"):
            return ("not", self.negation())
        left = self.span()
        links = None
        while operator := self.eat(*COMPARISONS, "in", "not"):
            if operator == "not":
                self.need("in")
            right = self.span()
            link = ("not", ("in", left, right)) if operator == "not" else (operator, left, right)
            links = ("and", links, link) if links else link
            left = right
        return links or left

    def span(self) -> Tree:
        return self.chain(lambda: self.chain(self.product, "+", "-", "++"), "..")

    def product(self) -> Tree:
        return self.chain(self.unary, "*", "/", "%")

    def unary(self) -> Tree:
        if self.eat("-"):
            return ("*", ("const", -1), self.unary())
        base = self.atom()
        while self.eat("["):
            base = ("index", base, self.items(self.expression, "]"))
        return ("**", base, self.unary()) if self.eat("**") else base

    def entry(self) -> Tree:
        key = None
        value = self.expression()
        if self.eat(":"):
            key, value = value, self.expression()
        if self.eat("for"):
            return ("each", key, value, self.clauses())
        return ("pair", key, value) if key else value

    def atom(self) -> Tree:
        if self.peek() == "if":
            return self.expression()
        token = self.take()
        if token == "(":
            parts = self.items(self.expression, ")")
            return parts[0] if len(parts) == 1 else ("tuple", parts)
        if token == "[":
            entries = self.items(self.entry, "]")
            return entries[0] if len(entries) == 1 and entries[0][0] == "each" else ("list", entries)
        if token.startswith('"""'):
            # The bar stands where the closing quotes do, so that their indentation is what goes.
            return ("const", textwrap.dedent(token[3:-3].split("\n", 1)[1] + "|")[:-2])
        if token.startswith('"'):
            return ("const", token[1:-1])
        if token[0].isdigit():
            return ("const", int(token))
        return ("call", token, self.items(self.entry, ")")) if self.eat("(") else ("name", token)

    def block(self) -> list[Tree]:
        self.need("{")
        return self.items(self.statement, "}")

    def axis(self) -> Tree:
        def names(pattern: Tree) -> Tree:
            return pattern[1] if pattern[0] == "name" else [names(part) for part in pattern[1]]

        axis = self.expression()
        return (names(axis[1]), axis[2]) if axis[0] == "in" else ("_", axis)

    def statement(self) -> Tree:
        kind = self.take()
        if kind == "for":
            return (kind, self.clauses(), self.block())
        if kind == "if":
            condition, body = self.expression(), self.block()
            if not self.eat("else"):
                return (kind, condition, body, [])
            return (kind, condition, body, [self.statement()] if self.peek() == "if" else self.block())
        if kind == "enum":
            name = self.take()
            self.need("{")
            return (kind, name, self.items(self.take, "}"))
        parts = self.parts(kind)
        self.need(";")
        return (kind, *parts)

    def parts(self, kind: str) -> list[Tree]:
        """What follows the keyword of a statement that ends in a semicolon."""
        if kind == "param":
            return [self.take(), self.take() if self.eat(":") else None, self.after("=")]
        if kind in ("let", "given"):
            return [self.pattern(), self.after("=")]
        if kind == "def":
            return [self.take(), self.pattern(), self.after("=")]
        if kind in ("var", "aux"):
            return [self.take(), self.items(self.axis, "]") if self.eat("[") else [], self.after("in")]
        if kind == "include":
            return [self.expression()[1]]
        if kind == "require":
            first = self.expression()
            return [self.expression() if self.eat(":") else first]
        if kind == "solve":
            aim = self.take()
            return [aim, self.expression() if aim in ("minimize", "maximize") else self.eat("sorted")]
        if kind in ("assert", "expect", "show"):
            while self.peek() not in (";", ""):
                self.take()
            return []
        raise SyntaxError(f"this peer does not know `{kind}`")


def parse(path: Path) -> list[Tree]:
    parser = Parser(path.read_text(encoding="utf-8-sig"))
    statements = []
    while parser.peek():
        statement = parser.statement()
        statements += parse(path.parent / statement[1]) if statement[0] == "include" else [statement]
    return statements
