"""Answers, and the search that finds them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from toy import _native
from toy._executors import SharedSearch


class Answer(Mapping[str, Any]):
    """The values of a query's variables, by name. Its text is a goal with the same solutions."""

    __slots__ = ("_bindings", "_text", "pending", "value")

    value: Any
    """The result of a call. It is `None` for a goal or an action."""
    pending: tuple[str, ...]
    """The constraints that are still undecided, as source text."""

    def __init__(self, bindings: dict[str, Any], value: Any, pending: tuple[str, ...], text: object) -> None:
        self._bindings = bindings
        self.value = value
        self.pending = pending
        self._text = text

    def __getitem__(self, name: str) -> Any:
        return self._bindings[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._bindings)

    def __len__(self) -> int:
        return len(self._bindings)

    def __bool__(self) -> bool:
        """An answer that binds nothing is still an answer."""
        return True

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Answer):
            return (self._bindings, self.value, self.pending) == (other._bindings, other.value, other.pending)
        return self._bindings == other

    def __str__(self) -> str:
        return str(self._text)

    def __repr__(self) -> str:
        return f"<toy.Answer {self}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return Answer, (self._bindings, self.value, self.pending, str(self))


@dataclass(frozen=True)
class Statistics:
    """The work of a search so far. `peak_memory` is in bytes."""

    answers: int
    steps: int
    choices: int
    failures: int
    propagations: int
    pivots: int
    bridges: int
    projections: int
    collections: int
    peak_memory: int


class Answers(Iterator[Answer]):
    """Finds each answer when it is asked for, and may be dropped at any point.

    Other threads run while it searches. After Ctrl-C it can go on; after an error it has ended.
    """

    __slots__ = ("_keep", "_search")

    def __init__(self, search: _native.Search | SharedSearch, keep: object) -> None:
        self._search = search
        self._keep = keep

    def __next__(self) -> Answer:
        parts = self._search.next()
        if parts is None:
            raise StopIteration
        return Answer(*parts)

    @property
    def statistics(self) -> Statistics:
        return Statistics(*self._search.statistics())
