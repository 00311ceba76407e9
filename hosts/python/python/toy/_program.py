"""Programs and their queries."""

from __future__ import annotations

import functools
import os
import weakref
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import TYPE_CHECKING, Any, Literal, TextIO, TypedDict

from toy import _native
from toy._answers import Answers
from toy._errors import Diagnostic
from toy._executors import Executor, search

if TYPE_CHECKING:
    from typing_extensions import Unpack

Functions = Mapping[str, Callable[..., Any]]

_CACHED_GOALS = 256


class Options(TypedDict, total=False):
    """The keywords of a query. By default it has no console, no files, and no limit but 2 GiB of memory."""

    timeout: float | None
    """In seconds, for reading the inputs and finding all the answers."""
    max_steps: int | None
    max_memory: int | None
    """In bytes."""
    cancel: _native.Cancel | None
    files: bool
    """Lets the program read and write any file that this process may."""
    stdin: TextIO | None
    stdout: TextIO | None
    search: Literal["depth", "iterative"]
    projections: Literal["off", "posted", "live"]
    tolerance: int | float | Fraction | str
    """Lets a bridge accept a real this near to its integer."""
    threads: int | None
    """Shares a long search among this many threads. With `executor`, it overrides how many that is taken to have."""
    executor: Executor | None
    """Shares a long search among the workers of a `dask.distributed.Client` or a `concurrent.futures` executor."""


class Program:
    """A program, as `toy.compile` and `toy.load` give it. Any number of threads may use it at once."""

    def __init__(self, native: _native.Program, functions: Functions | None = None) -> None:
        # The native program holds its functions weakly, since the collector cannot see a cycle that passes through it.
        self._functions = {name: functools.partial(function) for name, function in (functions or {}).items()}
        for name, function in self._functions.items():
            native = native.with_function(name, weakref.proxy(function))
        self._native = native
        self._goal = functools.lru_cache(_CACHED_GOALS)(native.goal)

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        return self._native.warnings()

    def to_bytecode(self) -> bytes:
        """The contents of a `.tbc`."""
        return self._native.to_bytecode()

    def solve(
        self, goal: str | None = None, inputs: Mapping[str, Any] | None = None, **options: Unpack[Options]
    ) -> Answers:
        """The answers of a goal, or else of the goal that was compiled into the program.

        `inputs` gives values to variables of the goal, and they are checked against their types. Answers leave an input
        out, unless it has variables in it. A goal that was used lately is not compiled again.
        """
        return Answers(search(functools.partial(self._goal(goal).bind, inputs), options, False), self._functions)

    def count(
        self, goal: str | None = None, inputs: Mapping[str, Any] | None = None, **options: Unpack[Options]
    ) -> int:
        """How many answers `solve` would give. It does not build them."""
        answers = Answers(search(functools.partial(self._goal(goal).bind, inputs), options, True), self._functions)
        next(answers, None)
        return answers.statistics.answers

    def call(self, function: str, /, *arguments: Any, **options: Unpack[Options]) -> Answers:
        """Evaluates one of the program's functions on all the arguments of its type. Each answer has a `value`."""
        bind = functools.partial(self._native.call, function, arguments)
        return Answers(search(bind, options, False), self._functions)


def compile(source: str, *, functions: Functions | None = None) -> Program:
    """Compiles TOY source.

    `functions` supplies what the source declares with `primitive`. Each gets its arguments fully evaluated, and returns
    a value of the declared type (`()` for `io unit`), or `None` if it has none, so that the search backtracks.
    """
    return Program(_native.Program.compile(source), functions)


def load(source: str | os.PathLike[str] | bytes, *, functions: Functions | None = None) -> Program:
    """Loads a `.tbc`, a `.tasm` or a file of TOY source. Bytes are the contents of a `.tbc`."""
    native = _native.Program.from_bytecode(source) if isinstance(source, bytes) else _native.Program.load(source)
    return Program(native, functions)
