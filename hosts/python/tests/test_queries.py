"""Programs, queries, errors and options."""

import doctest
import gc
import io
import itertools
import pickle
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import toy

SOURCE = """
primitive host :: int -> int
between Lo Hi X :- domain [X] Lo Hi, indomain X
nat = 0 // 1 + nat
spin :- spin
hoard Xs :- hoard [1 | Xs], Xs == []
ask N = host N
echo = getLine >>= putStr
size Path = readFile Path >>= \\Text -> return (length Text)
main = 6 * 7
"""
PROGRAM = toy.compile(SOURCE)


def hosting(function):
    return toy.compile(SOURCE, functions={"host": function})


def test_the_example_in_the_docstring():
    assert doctest.testmod(toy) == (0, 3)


def test_answers_are_lazy():
    answers = PROGRAM.solve("X == nat")
    assert [answer["X"] for answer in itertools.islice(answers, 3)] == [0, 1, 2]
    assert answers.statistics.answers == 3


def test_yes_no_and_counting():
    assert any(PROGRAM.solve("1 < 2"))
    assert not any(PROGRAM.solve("2 < 1"))
    assert PROGRAM.count("between 1 Hi X", {"Hi": 30_000}) == 30_000


def test_bytecode_from_a_file_or_from_memory(tmp_path):
    path = tmp_path / "model.tbc"
    path.write_bytes(PROGRAM.to_bytecode())
    for program in toy.load(path), toy.load(str(path)), toy.load(path.read_bytes()):
        assert [answer.value for answer in program.solve()] == [42]
        assert [answer["X"] for answer in program.call("between", 1, 2, toy.Variable("X"))] == [1, 2]
    for missing in tmp_path / "missing.toy", b"junk":
        with pytest.raises(toy.LoadError):
            toy.load(missing)


def test_an_error_carries_its_diagnostic():
    with pytest.raises(toy.CompileError, match="g = nope") as caught:
        toy.compile("f = 1\ng = nope")
    (diagnostic,) = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (diagnostic.line, diagnostic.column) == (2, 5)
    assert "nope" in diagnostic.message
    with pytest.raises(toy.RunError, match="unbounded"):
        next(PROGRAM.solve("indomain X"))
    with pytest.raises(toy.InputError, match="no variable `Lo`"):
        PROGRAM.solve("X == 1", {"Lo": 1})
    assert toy.compile("f X = X + 1 `div` 2").warnings[0].line == 1


@pytest.mark.parametrize(
    ("goal", "options", "error"),
    [
        ("spin", {"max_steps": 1000}, toy.StepLimitError),
        ("spin", {"timeout": 0.001}, toy.TimeLimitError),
        ("hoard []", {"max_memory": 1 << 18}, toy.MemoryLimitError),
    ],
)
def test_a_limit_ends_the_query_and_spoils_nothing(goal, options, error):
    answers = PROGRAM.solve(goal, **options)
    with pytest.raises(error):
        next(answers)
    assert list(answers) == []
    assert PROGRAM.count("between 1 3 X") == 3


def test_options():
    assert next(PROGRAM.solve("X #== 2.05", tolerance=0.1, projections="off"))["X"] == 2
    assert next(PROGRAM.solve("spin // true", search="iterative", timeout=None)) == {}
    for options in {"timeout": -1}, {"max_steps": 0.5}, {"search": "wide"}, {"files": "no"}, {"tolerance": -1}:
        with pytest.raises(ValueError, match="must be"):
            PROGRAM.solve("true", **options)
    with pytest.raises(TypeError, match="unknown option `time_out`"):
        PROGRAM.solve("true", time_out=1)


def test_files_and_the_console_must_be_granted():
    for function, *arguments in ("echo",), ("size", __file__):
        with pytest.raises(toy.RunError):
            next(PROGRAM.call(function, *arguments))
    assert next(PROGRAM.call("size", __file__, files=True))
    printed = io.StringIO()
    assert next(PROGRAM.call("echo", stdin=io.StringIO("hello\n"), stdout=printed))
    assert printed.getvalue() == "hello"


def test_host_functions():
    program = hosting(lambda n: n // 2 if n % 2 == 0 else None)
    assert [answer["Y"] for answer in program.solve("between 1 4 X, Y == host X")] == [1, 2]
    with pytest.raises(toy.HostError) as caught:
        next(hosting(lambda n: 1 // n).call("ask", 0))
    assert isinstance(caught.value.__cause__, ZeroDivisionError)
    with pytest.raises(toy.HostError, match="expected `int`"):
        next(hosting(str).call("ask", 0))
    with pytest.raises(SystemExit):
        next(hosting(sys.exit).call("ask", 0))
    with pytest.raises(toy.InputError, match="no primitive `nat`"):
        toy.compile(SOURCE, functions={"nat": int})


def test_a_host_function_may_ask_other_queries_but_not_its_own():
    program = hosting(lambda n: n and n + next(program.call("ask", n - 1)).value)
    assert next(program.call("ask", 4)).value == 10
    answers = hosting(lambda _: next(answers)).call("ask", 1)
    with pytest.raises(toy.HostError, match="already being searched"):
        next(answers)


def test_a_program_that_its_function_refers_to_is_collected():
    class Owner:
        def __init__(self):
            self.program = hosting(self.double)

        def double(self, n):
            return 2 * n

    owner = Owner()
    answers, alive = owner.program.solve("X == host 2"), weakref.ref(owner)
    del owner
    gc.collect()
    assert next(answers)["X"] == 4
    del answers
    gc.collect()
    assert alive() is None


def test_another_thread_runs_and_cancels_during_a_search():
    started, cancel = threading.Event(), toy.Cancel()
    program = hosting(lambda n: started.set() or n)
    with ThreadPoolExecutor() as pool:
        search = pool.submit(next, program.solve("host 1 == 1, spin", cancel=cancel, timeout=60))
        assert started.wait(60)
        cancel.cancel()
        assert isinstance(search.exception(), toy.Cancelled)
    assert cancel.cancelled
    cancel.reset()
    assert program.count("true", cancel=cancel) == 1


def test_one_program_serves_many_threads():
    with ThreadPoolExecutor(8) as pool:
        counts = pool.map(lambda n: len(list(PROGRAM.solve("between 1 N X", {"N": n}))), range(50))
    assert list(counts) == list(range(50))


# No whole numbers solve these, and branch and bound cannot show it.
ENDLESS_BRANCHING = "X + Y == 2 * A + 1, X - Y == 2 * B, bb_minimize 0 [X, Y, A, B] == _"


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
@pytest.mark.parametrize("goal", ["spin", ENDLESS_BRANCHING])
def test_ctrl_c_interrupts_a_search(goal):
    script = f"""
import signal, toy
signal.signal(signal.SIGINT, signal.default_int_handler)
answers = toy.compile("spin :- spin").solve({goal!r})
try:
    print(flush=True)
    next(answers)
except KeyboardInterrupt:
    print(answers.statistics.steps)
"""
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE) as child:
        child.stdout.readline()
        with pytest.raises(subprocess.TimeoutExpired):
            child.wait(0.3)
        child.send_signal(signal.SIGINT)
        try:
            assert int(child.communicate(timeout=60)[0]) >= 0
        finally:
            child.kill()
    assert child.returncode == 0


def test_queries_leak_no_objects():
    program = hosting(lambda n: n)

    def blocks_after(count):
        for n in range(count):
            assert next(program.solve("X == (host N, Y)", {"N": 2**70 + n}))["X"][0] == 2**70 + n
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_after(100)
    assert blocks_after(3000) - before < 100
