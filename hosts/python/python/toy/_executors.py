"""Runs the jobs of a search on a Dask client or a `concurrent.futures` executor, which does all the scheduling."""

from __future__ import annotations

import contextlib
import functools
import os
import threading
import weakref
from collections.abc import Callable, Mapping
from concurrent.futures import CancelledError
from typing import Any, Protocol

from toy import _native


class Executor(Protocol):
    """A `dask.distributed.Client`, or any `concurrent.futures.Executor`."""

    @property
    def submit(self) -> Callable[..., Any]: ...


@functools.lru_cache(8)
def _worker(program: bytes) -> _native.Worker:
    return _native.Worker(program)


def run_job(program: bytes, job: bytes) -> bytes:
    """All that a worker does. It has no effects, so it may be run twice."""
    return _worker(program).run(job)


class _Pool:
    """An executor, and the jobs that are on it. Reports are merged in whichever thread the executor calls back."""

    def __init__(self, executor: Executor, jobs: _native.Jobs, workers: int) -> None:
        self._executor = executor
        self._client = _dask_client(executor)
        self._process = os.getpid()
        self._jobs = jobs
        # Enough that no worker waits for the next, and few enough that a job's bound is fresh.
        self._most = workers + (workers + 1) // 2
        self._program: object = None
        self._futures: set[Any] = set()
        self._failure: BaseException | None = None

    def top_up(self) -> None:
        if os.getpid() != self._process:
            return
        # A client that closes may never call back.
        if self._futures and self._is_closed():
            raise CancelledError("the Dask client was closed while it had jobs of the search")
        if self._failure is not None:
            raise self._failure
        while len(self._futures) < self._most and (job := self._jobs.take()) is not None:
            try:
                future = self._submit(job)
                self._futures.add(future)
                future.add_done_callback(self._merge_apart if self._client is self._executor else self._merge)
            except BaseException as failure:
                # The job may be lost, so the search must not seem to go on.
                self._failure = failure
                raise

    def _submit(self, job: bytes) -> Any:
        submit = self._executor.submit
        # Dask would take equal jobs of two searches for one task, and cancel it when either ends.
        impure = {} if self._client is None else {"pure": False}
        if self._program is None:
            self._program = self._jobs.program()
            if self._client is self._executor:
                # As a task it crosses the wire once for each worker, and outlives any of them, unlike scattered data.
                self._program = submit(bytes, self._program, **impure)
        return submit(run_job, self._program, job, **impure)

    def _merge_apart(self, future: Any) -> None:
        """Fetching from a client as it closes may never end, and Dask has one thread for all its callbacks."""
        if future in self._futures:
            threading.Thread(target=self._merge, args=(future,), daemon=True).start()

    def _merge(self, future: Any) -> None:
        if future not in self._futures:
            return
        try:
            report = future.result()
        except BaseException as failure:
            self._failure = failure
            return
        # First, since the merge wakes whoever tops up.
        self._futures.discard(future)
        try:
            self._jobs.merge(report)
        except Exception as failure:
            self._failure = failure

    def close(self) -> None:
        futures, self._futures, self._program = self._futures.copy(), set(), None
        # After a fork the jobs are still the parent's.
        if os.getpid() != self._process or self._is_closed():
            return
        # The executor of a client logs an error for each job that is cancelled, and jobs are short.
        if self._client is not None and self._client is not self._executor:
            return
        for future in futures:
            # Cancelling only saves work, and must not hide what ended the search.
            with contextlib.suppress(Exception):
                future.cancel()

    def _is_closed(self) -> bool:
        return self._client is not None and self._client.status in ("closing", "closed")


def _dask_client(executor: Any) -> Any:
    """The executor itself, the client whose `get_executor` made it, or `None`."""
    modules = {base.__module__ for base in type(executor).__mro__}
    if "distributed.cfexecutor" in modules:
        return executor._client
    return executor if "distributed.client" in modules else None


def _size(executor: Any) -> int:
    client = _dask_client(executor)
    known = getattr(executor, "_max_workers", None) if client is None else sum(client.nthreads().values())
    return known or os.cpu_count() or 1


def search(
    bind: Callable[[_native.Settings], _native.Query], options: Mapping[str, Any], count_only: bool
) -> _native.Search | SharedSearch:
    """`bind` reads the inputs, under the query's limits."""
    keywords = dict(options)
    executor = keywords.pop("executor", None)
    settings = _native.Settings(keywords, count_only)
    query = bind(settings)
    return (
        query.search(settings) if executor is None else SharedSearch(query, settings, executor, options.get("threads"))
    )


class SharedSearch:
    """Stands in for `_native.Search`."""

    def __init__(
        self, query: _native.Query, settings: _native.Settings, executor: Executor, threads: int | None
    ) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise TypeError(f"`executor` must be a Dask client or a concurrent.futures executor, not {executor!r}")
        workers = threads or _size(executor)
        self._search, jobs = query.split(settings, workers)
        self._pool = _Pool(executor, jobs, workers)
        self._close = weakref.finalize(self, self._pool.close)
        self._close.atexit = False

    def next(self) -> tuple[dict[str, Any], Any, tuple[str, ...], object] | None:
        while self._close.alive:
            try:
                self._pool.top_up()
                progress = self._search.advance()
            except Exception:
                self._close()
                raise
            if isinstance(progress, tuple):
                return progress
            if not progress:
                self._close()
        return None

    def statistics(self) -> list[int]:
        return self._search.statistics()
