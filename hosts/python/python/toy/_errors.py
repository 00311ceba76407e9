"""The exceptions."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Diagnostic:
    """An error or a warning. Its text is the whole report; lines and columns count from 1."""

    message: str
    text: str
    file: str | None = None
    line: int | None = None
    column: int | None = None

    def __str__(self) -> str:
        return self.text


class Error(Exception):
    """Every failure of toy. After one, the program is as usable as before."""

    __module__ = "toy"

    def __init__(self, text: str, diagnostics: tuple[Diagnostic, ...] = ()) -> None:
        super().__init__(text)
        self.diagnostics = diagnostics or (Diagnostic(text, text),)

    def __init_subclass__(cls) -> None:
        # Tracebacks then show the name under which it can be caught.
        if cls.__module__ == __name__:
            cls.__module__ = "toy"


class CompileError(Error):
    """A program or a goal has errors."""


class LoadError(Error):
    """A file cannot be read, or bytecode is damaged, too new or does not verify."""


class InputError(Error):
    """An input does not fit its type, or the program has no such variable or function."""


class RunError(Error):
    """The program did something that has no meaning."""


class HostError(Error):
    """A host function or the console failed. An exception that it raised is the `__cause__`."""


class LimitError(Error):
    """A limit was reached. It is raised itself when one number or constraint would be too large."""


class TimeLimitError(LimitError):
    """`timeout` was reached."""


class StepLimitError(LimitError):
    """`max_steps` was reached."""


class MemoryLimitError(LimitError):
    """`max_memory` was reached."""


class Cancelled(Error):
    """The query's `Cancel` was set."""
