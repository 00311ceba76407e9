"""Runs the jobs of a search on a Dask client or a `concurrent.futures` executor, which does all the scheduling."""

from __future__ import annotations

import functools
import os
import weakref
from collections.abc import Callable, Mapping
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
        self._jobs = jobs
        # Enough that no worker waits for the next, and few enough that a job's bound is fresh.
        self._most = workers + (workers + 1) // 2
        self._program: object = None
        self._futures: set[Any] = set()
        self._failure: BaseException | None = None

    def top_up(self) -> None:
        if self._failure is not None:
            raise self._failure
        while len(self._futures) < self._most and (job := self._jobs.take()) is not None:
            try:
                future = self._submit(job)
                self._futures.add(future)
                future.add_done_callback(self._merge)
            except BaseException as failure:
                # The job may be lost, so the search must not seem to go on.
                self._failure = failure
                raise

    def _submit(self, job: bytes) -> Any:
        submit = self._executor.submit
        if not _is_dask(self._executor):
            self._program = self._program or self._jobs.program()
            return submit(run_job, self._program, job)
        if self._program is None:
            # As a task it crosses the wire once for each worker, and outlives any of them; scattered data would not.
            self._program = submit(bytes, self._jobs.program(), pure=False)
        return submit(run_job, self._program, job, pure=False)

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
        for future in futures:
            future.cancel()


def _is_dask(executor: Executor) -> bool:
    return any(base.__module__ == "distributed.client" for base in type(executor).__mro__)


def _size(executor: Any) -> int:
    known = sum(executor.nthreads().values()) if _is_dask(executor) else getattr(executor, "_max_workers", None)
    return known or os.cpu_count() or 1


def search(query: _native.Query, options: Mapping[str, Any], count_only: bool) -> _native.Search | SharedSearch:
    native = dict(options)
    executor = native.pop("executor", None)
    return query.search(native, count_only) if executor is None else SharedSearch(query, native, count_only, executor)


class SharedSearch:
    """Stands in for `_native.Search`."""

    def __init__(self, query: _native.Query, options: Mapping[str, Any], count_only: bool, executor: Executor) -> None:
        if not callable(getattr(executor, "submit", None)):
            raise TypeError(f"`executor` must be a Dask client or a concurrent.futures executor, not {executor!r}")
        workers = options.get("threads") or _size(executor)
        self._search, jobs = query.split(options, count_only, workers)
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
