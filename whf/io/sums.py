"""Simple sums as typed into a box or into code: `2-12`, `=3*(1+1/4)`, `2^10`."""

import ast
import math
import operator
import re
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from whf.io.numbers import format_number, parse_number, readings

_LONGEST = 200  # characters
_SIGNS = str.maketrans({"−": "-", "–": "-", "×": "*", "·": "*", "÷": "/", "^": "**"})
_NUMBER = re.compile(r"[0-9.,']+(?:[eE][+-]?[0-9]+)?")
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: lambda a, b: Fraction(repr(math.pow(a, b))),  # an exact one could be of any length
    ast.UAdd: operator.pos,
    ast.USub: operator.neg,
}


def worked_out(text: str) -> str:
    """The result of the sum that `text` spells. Any other text comes back as it is.

    Examples
    --------
    >>> from whf.io.sums import worked_out
    >>> worked_out("2-12"), worked_out("= 0.1 + 0.2"), worked_out("1/3"), worked_out("never")
    ('-10', '0.3', '1/3', 'never')
    """
    plain = text.strip().removeprefix("=").strip().translate(_SIGNS)
    if readings(text) or len(text) > _LONGEST or set(_NUMBER.sub("", plain)) - set("+-*/() "):
        return text
    try:
        # As fractions, so that 0.1 + 0.2 is what it would be on paper.
        numbers = [Fraction(repr(parse_number(number))) for number in _NUMBER.findall(plain)]
        tree = ast.parse(_NUMBER.sub("x", plain), mode="eval")
        return format_number(float(_value(tree.body, numbers)))
    except (ArithmeticError, SyntaxError, ValueError):
        return text


def _value(node: ast.AST, numbers: list[Fraction]) -> Any:
    """Each name in the tree stands for the next of `numbers`."""
    match node:
        case ast.Name():
            return numbers.pop(0)
        case ast.UnaryOp(op, operand):
            return _OPERATORS[type(op)](_value(operand, numbers))
        case ast.BinOp(left, op, right) if type(op) in _OPERATORS:
            return _OPERATORS[type(op)](_value(left, numbers), _value(right, numbers))
    raise SyntaxError
