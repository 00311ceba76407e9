"""The terms for which Python has no type of its own."""

import dataclasses
import numbers
import operator
import sys
from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum
from fractions import Fraction
from typing import Any

from toy._errors import InputError


@dataclass(frozen=True, slots=True)
class Constructor:
    """A constructor with all its arguments. A list that ends in a variable is made of the constructor `:`."""

    name: str
    arguments: tuple[Any, ...] = ()


@dataclass(frozen=True, slots=True)
class Variable:
    """An unbound variable. In inputs one name is one variable, but each `_` is a new one."""

    name: str = "_"


@dataclass(frozen=True, slots=True)
class Expression:
    """A partial application, or arithmetic on unbound variables, as source text. It cannot be an input."""

    source: str


def simplify(value: Any) -> object:
    """Makes the outermost layer of an input one of the types that the native module reads."""
    if isinstance(value, Enum):
        first, *rest = value.name.lower().split("_") if value.name.isupper() else [value.name]
        return Constructor(first[:1].lower() + first[1:] + "".join(word.title() for word in rest))
    if isinstance(value, numbers.Integral):
        return operator.index(value)
    if isinstance(value, Decimal):
        return Fraction(value) if value.is_finite() else float(value)
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real):
        return float(value)
    # Its Booleans are no numbers, and an array without axes is one value. Whoever has either has imported it.
    numpy = sys.modules.get("numpy")
    if numpy and (isinstance(value, numpy.bool_) or (type(value) is numpy.ndarray and value.ndim == 0)):
        return value.item()
    if dataclasses.is_dataclass(value) and not isinstance(value, type | Expression):
        return tuple(getattr(value, field.name) for field in dataclasses.fields(value))
    if isinstance(value, Mapping):
        return iter(value.items())
    # The order of a set would change the order of the answers from run to run.
    if isinstance(value, Iterable) and not isinstance(value, Set):
        return iter(value)
    raise InputError(f"a value of type `{type(value).__name__}` cannot be passed to TOY")
