"""Values, there and back."""

import enum
import pickle
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy
import pytest

import toy
from toy import Constructor, Variable

PROGRAM = toy.compile("data nat = z | s nat\ndata shift = dayOff | late\ndata nurse = nurse string shift")


def echo(value, signature=None):
    goal = f"Y == (X :: {signature})" if signature else "Y == X"
    return next(PROGRAM.solve(goal, {"X": value}))["Y"]


@pytest.mark.parametrize(
    "value",
    [0, -(2**63), 2**63, -(2**64), Fraction(-(10**30), 7), 0.1, True, "", "né\0", [], [[1], []], (), (1, "a")],
    ids=repr,
)
def test_a_value_comes_back_as_it_went(value):
    back = echo(value)
    assert back == value
    assert type(back) is type(value)


def test_an_integer_of_more_digits_than_python_will_print():
    huge = -(7**20_000)
    assert next(PROGRAM.solve("Y == X + 1", {"X": huge}))["Y"] - huge == 1


class Shift(enum.IntEnum):
    DAY_OFF = 0
    Late = 1


@dataclass
class Nurse:
    name: str
    shift: Shift


def test_the_types_of_the_host():
    assert echo(Decimal("0.1")) == Fraction(1, 10)
    assert echo(range(3)) == echo(n for n in (0, 1, 2)) == echo((0, 1, 2), "[int]") == [0, 1, 2]
    assert echo({"a": 1}) == [("a", 1)]
    assert echo("a", "char") == "a"
    assert echo(Shift.Late) == Constructor("late")
    assert echo(Nurse("Ada", Shift.DAY_OFF), "nurse") == Constructor("nurse", ("Ada", Constructor("dayOff")))


def test_unbound_variables_and_pending_constraints():
    answer = next(PROGRAM.solve("Xs == [1 | T], R > 2.5, F == s"))
    assert dict(answer) == {
        "Xs": Constructor(":", (1, Variable("T"))),
        "T": Variable("T"),
        "R": Variable("R"),
        "F": toy.Expression("s"),
    }
    assert answer.pending == ("R > 2.5",)
    copy = pickle.loads(pickle.dumps(answer))
    assert copy == answer
    assert str(copy) == "Xs == [1 | T], F == s, R > 2.5"


def test_holes_in_an_input_are_filled():
    (answer,) = PROGRAM.solve("domain Xs 1 3, all_different Xs", {"Xs": [3, Variable(), 1]})
    assert answer == {"Xs": [3, 2, 1]}


def test_depth_takes_no_stack():
    depth, nat = 50_000, Constructor("z")
    for _ in range(depth):
        nat = Constructor("s", (nat,))
    back = echo(nat)
    for _ in range(depth):
        (back,) = back.arguments
    assert back == Constructor("z")


@pytest.mark.parametrize(
    ("value", "reason"),
    [
        ([1, 2.0], r"in the input X\[1\]: expected `int`, found `2.0`"),
        ([True], "expected `int`, found `true`"),
        ([float("inf")], "not a finite number"),
        ([None], "`NoneType` cannot be passed"),
        ({1, 2}, "`set` cannot be passed"),
        (toy.Expression("s"), "`Expression` cannot be passed"),
    ],
)
def test_what_does_not_fit_is_refused(value, reason):
    with pytest.raises(toy.InputError, match=reason):
        echo(value, "[int]")


def test_a_cycle_is_refused_but_sharing_is_not():
    shared = [1]
    assert echo([shared, shared]) == [[1], [1]]
    shared.append(shared)
    with pytest.raises(toy.InputError, match="contains itself"):
        echo(shared)


def test_numpy_values_are_taken():
    assert echo(numpy.True_) is True
    assert echo(numpy.array([[1, 5], [7, 2]]) > 4) == [[False, True], [True, False]]
    assert echo((numpy.array(3), numpy.int8(4), numpy.float32(0.5), numpy.str_("a"))) == (3, 4, 0.5, "a")
