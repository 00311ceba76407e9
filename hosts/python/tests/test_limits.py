"""What could take a process down: endless values, endless nesting and forks."""

import itertools
import subprocess
import sys
import threading
import time

import pytest

import toy

SOURCE = """
primitive items :: int -> [int]
first :: [A] -> A
first [X|_] = X
"""
PROGRAM = toy.compile(SOURCE, functions={"items": itertools.count})
POSIX = pytest.mark.skipif(sys.platform == "win32", reason="needs fork and signals")


def deeper():
    yield deeper()


def doubled(times):
    value = []
    for _ in range(times):
        value = [value, value]
    return value


def printed_by(script):
    run = subprocess.run([sys.executable, "-W", "ignore", "-c", script], capture_output=True, text=True, timeout=120)
    assert (run.returncode, run.stderr) == (0, "")
    return run.stdout.split()


@pytest.mark.parametrize(
    "ask",
    [
        lambda **limits: PROGRAM.solve("X == first Xs", {"Xs": itertools.count()}, **limits),
        lambda **limits: PROGRAM.call("first", [(1, itertools.repeat("text"))], **limits),
        lambda **limits: PROGRAM.count("X == first (items 0)", **limits),
        lambda **limits: PROGRAM.call("first", range(10**15), **limits),
        lambda **limits: PROGRAM.call("first", deeper(), **limits),
        lambda **limits: PROGRAM.call("first", doubled(60), **limits),
    ],
    ids=["input", "within an argument", "result", "range", "nested", "shared"],
)
def test_an_endless_value_meets_the_limits(ask):
    with pytest.raises(toy.TimeLimitError):
        ask(timeout=0.05)
    with pytest.raises(toy.MemoryLimitError):
        ask(max_memory=1 << 20)
    cancel = toy.Cancel()
    threading.Timer(0.05, cancel.cancel).start()
    with pytest.raises(toy.Cancelled):
        ask(cancel=cancel)


def test_only_a_very_long_iterable_meets_a_limit_on_steps():
    assert next(PROGRAM.call("first", range(10_000), max_steps=100)).value == 0
    with pytest.raises(toy.StepLimitError):
        PROGRAM.call("first", itertools.count(), max_steps=100)


def test_reading_the_inputs_counts_against_the_time():
    def slow():
        yield 1
        time.sleep(0.3)

    with pytest.raises(toy.TimeLimitError):
        PROGRAM.count("length [first Xs .. 20000] > 0", {"Xs": slow()}, timeout=0.2)


@POSIX
def test_ctrl_c_interrupts_an_endless_input():
    script = """
import itertools, signal, toy
program = toy.compile("")
signal.signal(signal.SIGALRM, signal.default_int_handler)
try:
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    program.solve("X == Y", {"X": itertools.count()})
except KeyboardInterrupt:
    print("interrupted")
"""
    assert printed_by(script) == ["interrupted"]


@pytest.mark.parametrize("kibibytes", [128, 512])
def test_queries_nested_beyond_the_stack_are_an_error(kibibytes):
    script = f"""
import sys, threading, toy
sys.setrecursionlimit(10**6)
functions = {{"host": lambda n: n and n + next(program.call("ask", n - 1)).value}}
program = toy.compile("primitive host :: int -> int\\nask N = host N", functions=functions)

def work():
    try:
        next(program.call("ask", 10**5))
    except toy.HostError as error:
        assert len(str(error)) < 500
        while error.__cause__:
            error = error.__cause__
        print(type(error).__name__)
    print(next(program.call("ask", 2)).value)

threading.stack_size({kibibytes} << 10)
threading.Thread(target=work).start()
"""
    assert printed_by(script) == ["RecursionError", "3"]


@POSIX
@pytest.mark.parametrize("sharing", ["threads=2", "executor=ThreadPoolExecutor(2)"])
def test_a_fork_leaves_a_shared_search_to_the_parent(sharing):
    script = f"""
import itertools, os, sys, toy
from concurrent.futures import ThreadPoolExecutor
program = toy.compile("slow X :- domain [X] 1 60, indomain X, length [1..5000] > 0")
asked, left = (program.solve("slow X", {sharing}) for _ in range(2))
for answers in asked, left:
    assert len(list(itertools.islice(answers, 30))) == 30
if os.fork() == 0:
    try:
        list(asked)
    except toy.RunError as error:
        print("fork" in str(error), program.count("slow X", threads=2))
    sys.exit()
print(os.wait()[1], len(list(asked)), len(list(left)))
"""
    assert printed_by(script) == ["True", "60", "0", "30", "30"]
