"""Searches shared among threads, processes and the workers of a Dask cluster."""

import io
import itertools
import multiprocessing
import os
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ProcessPoolExecutor, ThreadPoolExecutor
from fractions import Fraction
from typing import Any

import pytest
from distributed import Client, LocalCluster

import toy

SOURCE = """
primitive note :: int -> bool
vars :: int -> [A]
vars N = if N == 0 then [] else [_ | vars (N-1)]
pick :: [A] -> A
pick [X|Xs] = X // pick Xs
idle :: int -> bool
idle N = if N == 0 then true else idle (N - 1)
spin :- spin
slow X :- pick [0, 1, 2, 3] == A, pick [0, 1, 2, 3] == B, pick [0, 1, 2, 3] == C, idle 4000, X == 16 * A + 4 * B + C
gap X Y = Y #- X
gaps [] = []
gaps [X|Xs] = map (gap X) Xs ++ gaps Xs
golomb N Ms :- Ms == [0 | vars (N-1)], domain Ms 0 (N*N), Ds == gaps Ms, domain Ds 1 (N*N), all_different Ds,
               labeling [toMinimize (last Ms)] Ms
"""
PROGRAM = toy.compile(SOURCE)


class Counting(ThreadPoolExecutor):
    jobs = 0

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        self.jobs += 1
        return super().submit(function, *arguments, **keywords)


@pytest.fixture
def pool() -> Iterator[Counting]:
    with Counting(3) as executor:
        yield executor


@pytest.fixture(scope="module")
def client() -> Iterator[Client]:
    local = {"host": "127.0.0.1", "dashboard_address": None, "worker_dashboard_address": None}
    # The scheduler's health page would otherwise take a fixed port.
    local["scheduler_kwargs"] = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=True, **local) as cluster, Client(cluster) as client:
        yield client


def xs(answers: Iterator[toy.Answer]) -> list[int]:
    return [answer["X"] for answer in answers]


def test_threads() -> None:
    assert xs(PROGRAM.solve("slow X", threads=2)) == list(range(64))
    with pytest.raises(ValueError, match="threads"):
        PROGRAM.solve("slow X", threads=0)


def test_inputs_and_pending_constraints_cross_the_wire(pool: Counting) -> None:
    answers = list(PROGRAM.solve("slow X, X < 3, 3 * R == K, Y /= X", {"K": 10**30}, executor=pool))
    assert [(answer["X"], answer["R"], answer.pending) for answer in answers] == [
        (x, Fraction(10**30, 3), (f"Y /= {x}",)) for x in range(3)
    ]
    assert pool.jobs > 1


def test_a_short_search_makes_no_job(pool: Counting) -> None:
    assert PROGRAM.count("pick [1, 2] == X", executor=pool) == 2
    assert pool.jobs == 0


def test_effects_happen_here_once_and_in_order(pool: Counting) -> None:
    notes: list[int] = []
    program = toy.compile(SOURCE, functions={"note": lambda x: notes.append(x) is None})
    assert program.count("slow X, X > 59, note X", executor=pool, stdout=io.StringIO()) == 4
    assert notes == [60, 61, 62, 63]


def test_an_error_follows_the_answers_before_it(pool: Counting) -> None:
    answers = PROGRAM.solve("slow X, (if X == 9 then indomain _ else true)", executor=pool)
    assert xs(itertools.islice(answers, 9)) == list(range(9))
    with pytest.raises(toy.RunError, match="unbounded"):
        next(answers)
    assert list(answers) == []


def test_a_limit_ends_jobs_that_would_never_end(pool: Counting) -> None:
    with pytest.raises(toy.TimeLimitError):
        PROGRAM.count("slow X, spin", executor=pool, timeout=0.3)


def test_a_job_that_fails_is_an_error_and_not_the_end_of_the_answers() -> None:
    class Broken:
        def submit(self, *_: object) -> Future[bytes]:
            future: Future[bytes] = Future()
            future.set_exception(OSError("the worker is gone"))
            return future

    with pytest.raises(OSError, match="gone"):
        PROGRAM.count("slow X", executor=Broken())
    with pytest.raises(TypeError, match="executor"):
        PROGRAM.count("slow X", executor=4)


def test_processes() -> None:
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as executor:
        assert PROGRAM.count("slow X", executor=executor) == 64


def test_dask_optimises(client: Client) -> None:
    assert [answer["Ms"] for answer in PROGRAM.solve("golomb 8 Ms", executor=client)] == [[0, 1, 4, 9, 15, 22, 32, 34]]


def test_equal_searches_on_the_executor_of_a_client_share_no_task(
    client: Client, monkeypatch: pytest.MonkeyPatch
) -> None:
    submit, keys = client.submit, []

    def submit_and_note(*arguments: Any, **keywords: Any) -> Any:
        future = submit(*arguments, **keywords)
        keys.append(future.key)
        return future

    monkeypatch.setattr(client, "submit", submit_and_note)
    dropped, kept = (PROGRAM.solve("slow X", executor=client.get_executor()) for _ in range(2))
    assert xs(itertools.islice(dropped, 20)) == xs(itertools.islice(kept, 20)) == list(range(20))
    del dropped
    assert xs(kept) == list(range(20, 64))
    assert len(set(keys)) == len(keys) > 2


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("wrap", [lambda client: client, Client.get_executor], ids=["client", "get_executor"])
def test_a_search_may_outlive_its_client(client: Client, wrap: Any, caplog: pytest.LogCaptureFixture) -> None:
    with Client(client.scheduler.address, set_as_default=False) as brief:
        dropped, asked = (PROGRAM.solve("slow X, X > 20, spin // true", executor=wrap(brief)) for _ in range(2))
        for answers in dropped, asked:
            while not answers._search._pool._futures:
                answers._search._search.advance()
                answers._search._pool.top_up()
    del dropped, answers
    with pytest.raises(CancelledError):
        next(asked)
    assert "exception calling callback" not in caplog.text


def test_dask_loses_a_worker_and_no_answer(client: Client, monkeypatch: pytest.MonkeyPatch) -> None:
    process_ids = client.run(os.getpid)
    submit, calls, ended = client.submit, itertools.count(), []

    def submit_and_end_a_worker(*arguments: Any, **keywords: Any) -> Any:
        future = submit(*arguments, **keywords)
        if next(calls) >= 4 and not ended:
            busy = [worker for worker, tasks in client.processing().items() if tasks]
            if busy:
                ended.append(busy[0])
                os.kill(process_ids[busy[0]], signal.SIGKILL)
        return future

    monkeypatch.setattr(client, "submit", submit_and_end_a_worker)
    # The faster the build, the more work it takes for jobs to be caught running.
    for work in (10_000 * 4**power for power in range(6)):
        assert xs(PROGRAM.solve("slow X, idle N", {"N": work}, executor=client)) == list(range(64))
        if ended:
            break
    assert ended and ended[0] not in client.nthreads()
