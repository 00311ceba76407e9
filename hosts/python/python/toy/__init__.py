"""TOY: a lazy functional logic language with cooperating constraint solvers.

>>> import toy
>>> program = toy.compile("between Lo Hi X :- domain [X] Lo Hi, indomain X")
>>> [answer["X"] for answer in program.solve("between 1 Hi X", {"Hi": 3})]
[1, 2, 3]
"""

from toy._answers import Answer, Answers, Statistics
from toy._errors import (
    Cancelled,
    CompileError,
    Diagnostic,
    Error,
    HostError,
    InputError,
    LimitError,
    LoadError,
    MemoryLimitError,
    RunError,
    StepLimitError,
    TimeLimitError,
)
from toy._native import Cancel
from toy._program import Options, Program, compile, load
from toy._values import Constructor, Expression, Variable

__all__ = [
    "Answer",
    "Answers",
    "Cancel",
    "Cancelled",
    "CompileError",
    "Constructor",
    "Diagnostic",
    "Error",
    "Expression",
    "HostError",
    "InputError",
    "LimitError",
    "LoadError",
    "MemoryLimitError",
    "Options",
    "Program",
    "RunError",
    "Statistics",
    "StepLimitError",
    "TimeLimitError",
    "Variable",
    "compile",
    "load",
]
