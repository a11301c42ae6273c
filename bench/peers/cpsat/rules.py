"""Rules as formulas whose negations have been pushed inwards, and posted by one-way implications.

A comparison inside a formula need only hold when its literal is true (Plaisted and Greenbaum).
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from .model import COMPARE, Model, Term, literal
from .values import Value


@dataclass
class Comparison:
    sign: str
    left: Value
    right: Value


@dataclass
class Junction:
    is_all: bool
    parts: list["Formula"]


Formula = bool | Term | Comparison | Junction


def joined(formulas: Iterable[Formula], *, is_all: bool) -> Formula:
    """Their conjunction or disjunction. None is evaluated after one that decides it."""
    parts: list[Formula] = []
    for formula in formulas:
        if isinstance(formula, bool):
            if formula != is_all:
                return formula
        elif isinstance(formula, Junction) and formula.is_all == is_all:
            parts += formula.parts
        else:
            parts.append(formula)
    if not parts:
        return is_all
    return parts[0] if len(parts) == 1 else Junction(is_all, parts)


def truth_of(model: Model, formula: Formula) -> Value:
    """A bool that is true just when the formula holds."""
    match formula:
        case Comparison(sign, left, right):
            return model.compare(sign, left, right)
        case Junction(is_all, parts):
            truths = [truth_of(model, part) for part in parts]
            return model.every(truths) if is_all else model.some(truths)
    return formula


def post(model: Model, formula: Formula, conditions: list[Any]) -> None:
    """Makes the formula hold whenever all these literals are true."""
    match formula:
        case Comparison(sign, left, right):
            model.cp.add(COMPARE[sign](model.term(left).expr, model.term(right).expr)).only_enforce_if(conditions)
            model.conditions.update(condition.index for condition in conditions)
        case Junction(True, parts):
            for part in parts:
                post(model, part, conditions)
        case Junction(False, parts):
            post_any(model, parts, conditions)
        case _:
            model.cp.add_bool_or([literal(formula)]).only_enforce_if(conditions)


def post_any(model: Model, parts: list[Formula], conditions: list[Any]) -> None:
    literals, others = [], []
    for part in parts:
        if isinstance(part, Comparison) and model.is_about_one_value(part.sign, part.left, part.right):
            literals.append(literal(truth_of(model, part)))
        elif isinstance(part, Term):
            literals.append(part.literal)
        else:
            others.append(part)
    if len(others) == 1 and not any(isinstance(known, bool) for known in literals):
        post(model, others[0], [*conditions, *(~known for known in literals)])
        return
    for part in others:
        if model.is_counted:
            # A literal that may be false while its part holds would repeat solutions.
            literals.append(literal(truth_of(model, part)))
        else:
            literals.append(model.flag().literal)
            post(model, part, literals[-1:])
    model.cp.add_bool_or(literals).only_enforce_if(conditions)
