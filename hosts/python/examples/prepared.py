"""Times a small prepared query, from binding its input to reading its last answer: `python prepared.py`."""

import statistics
import timeit
from collections.abc import Callable

import toy

ROUNDS = 9
QUERIES = 10_000

program = toy.compile("""
between Lo Hi X :- domain [X] Lo Hi, indomain X
double :: int -> int
double N = 2 * N
""")


def time(title: str, expected: list[int], query: Callable[[], list[int]]) -> None:
    assert query() == expected
    times = [1e6 * seconds / QUERIES for seconds in timeit.repeat(query, repeat=ROUNDS, number=QUERIES)]
    print(f"{title:<28} median {statistics.median(times):7.2f}µs   best {min(times):7.2f}µs")


time("X == double N", [6], lambda: [a["X"] for a in program.solve("X == double N", {"N": 3})])
time("between 1 Hi X (3 answers)", [1, 2, 3], lambda: [a["X"] for a in program.solve("between 1 Hi X", {"Hi": 3})])
time("call of double", [6], lambda: [a.value for a in program.call("double", 3)])
