"""Threads, signals, limits and the end of the process."""

import gc
import threading
import time
import weakref
from concurrent.futures import ThreadPoolExecutor

import pytest

import consort

# Z3 builds the circuit for `fp.rem` without looking at the clock, and fills the memory.
STUCK_Z3 = "{_X:fp(11, 53), 'fp.isNormal'(_X), 'fp.rem'(_X, _Y) = _Y + _Y}"
EASY_Z3 = "{X:bv(256), X * 3 = 6, X > 1, X < 3}"


def elsewhere(work):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(work).result()


@pytest.mark.parametrize("limit", [{"timeout": 1}, {"memory": 100 << 20}])
def test_the_limits_stop_a_stuck_z3(limit):
    engine = consort.Engine(**limit)
    with pytest.raises(consort.Unknown, match="time" if "timeout" in limit else "memory"):
        engine.once(STUCK_Z3)
    engine.timeout = None
    assert engine.once(EASY_Z3) == {"X": 2}


def test_the_memory_limit_stops_a_program():
    engine = consort.Engine(memory=16 << 20)
    engine.load("grow(X) :- grow([X|X]), true(X).  true(_).")
    with pytest.raises(consort.Thrown, match="memory"):
        engine.once("grow(a)")


@pytest.mark.parametrize("goal", ["repeat, fail", STUCK_Z3])
def test_another_thread_runs_during_a_query_and_can_cancel_it(engine, goal):
    started = threading.Event()
    engine.predicate(lambda: started.set() is None, "started")

    def cancel():
        started.wait()
        time.sleep(0.2)
        engine.cancel()

    threading.Thread(target=cancel).start()
    with pytest.raises(consort.Cancelled):
        engine.once(f"started, {goal}")
    assert engine.once(EASY_Z3) == {"X": 2}


def test_each_thread_can_have_an_engine_and_answers_can_travel():
    def work(number):
        return consort.Engine().once("{X * X = N * N, X < 0}, Y = f([X])", N=number)

    with ThreadPoolExecutor(4) as pool:
        assert [answer["Y"].args[0] for answer in pool.map(work, range(1, 13))] == [[-n] for n in range(1, 13)]


def test_another_thread_is_refused_and_harms_nothing(engine):
    query = engine.query("between(1, 3, X)")
    next(query)
    for use in [lambda: engine.once("true"), lambda: engine.load("p."), lambda: next(query), engine.close]:
        with pytest.raises(consort.UsageError, match="thread"):
            elsewhere(use)
    assert [answer["X"] for answer in query] == [2, 3]
    with pytest.raises(consort.UsageError, match="thread"):
        elsewhere(consort.Engine).once("true")


def test_a_query_dropped_on_another_thread_ends_when_the_engine_is_next_used(engine, capsys):
    held = [engine.query("setup_call_cleanup(true, member(_, [1, 2]), write(done))")]
    next(held[0])
    elsewhere(held.clear)
    assert capsys.readouterr().out == ""
    engine.once("write(' next')")
    assert capsys.readouterr().out == "done next"


@pytest.mark.parametrize("collect", [gc.collect, lambda: elsewhere(gc.collect)])
def test_an_engine_in_a_cycle_is_collected_with_its_open_query(collect):
    class Owner(consort.Solver):
        def __init__(self):
            self.engine = consort.Engine()
            self.engine.function(self.numbers)
            self.engine.add_domain("own", lambda: self)
            self.query = self.engine.query(f"own{{a}}, {EASY_Z3}, numbers(_)")
            next(self.query)

        def numbers(self):
            yield from range(5)

        add = push = pop = lambda *_: True

    gc.disable()
    try:
        watched = weakref.ref(Owner())
        assert watched() is not None
        collect()
    finally:
        gc.enable()
    assert watched() is None
    assert consort.Engine().once("true")


CTRL_C = """
    import os, signal, sys, threading, consort
    signal.signal(signal.SIGINT, signal.default_int_handler)
    engine = consort.Engine()
    engine.predicate(lambda: True, "python")

    def press_soon():
        threading.Timer(0.3, os.kill, [os.getpid(), signal.SIGINT]).start()
"""


@pytest.mark.parametrize("goal", ["repeat, fail", "repeat, catch(python, _, true), fail", STUCK_Z3, "sleep(1000)"])
def test_ctrl_c_stops_a_query_and_the_engine_goes_on(script, goal):
    code = """
    for _ in range(2):
        press_soon()
        try:
            engine.once(sys.argv[1])
        except KeyboardInterrupt:
            print(engine.once(sys.argv[2]))
        signal.signal(signal.SIGINT, signal.default_int_handler)
    """
    assert script(CTRL_C + code, goal, EASY_Z3) == ["X = 2"] * 2


def test_ctrl_c_stops_a_load_and_still_stops_python(script):
    code = """
    import itertools, time
    for work in [
        lambda: engine.load(":- repeat, fail."),
        lambda: engine.add_facts("p", zip(map(sum, itertools.repeat(range(100))))),
        lambda: time.sleep(1000),
    ]:
        press_soon()
        try:
            work()
        except KeyboardInterrupt:
            print("stopped")
    """
    assert script(CTRL_C + code) == ["stopped"] * 3


def test_ctrl_c_does_not_leave_a_solver_half_pushed(script):
    code = """
    class Counter(consort.Solver):
        depth = 0
        def add(self, atom, cx):
            return True
        def push(self):
            if presses.pop():
                os.kill(os.getpid(), signal.SIGINT)
            self.depth += 1
        def pop(self):
            self.depth -= 1

    presses = [False, True]
    solver = engine.add_domain("count", Counter)
    try:
        engine.once("count{a}, repeat, fail")
    except KeyboardInterrupt:
        print(solver.depth, engine.once("count{a}"))
    """
    assert script(CTRL_C + code) == ["0 true"]


def test_a_handler_of_the_users_is_respected(script):
    code = """
    signal.signal(signal.SIGINT, lambda *_: print("handled"))
    press_soon()
    try:
        engine.once("repeat, fail")
    except consort.Cancelled:
        print("cancelled")
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    press_soon()
    print(engine.once("sleep(0.6)"))
    """
    assert script(CTRL_C + code) == ["handled", "cancelled", "true"]


def test_a_forked_child_needs_its_own_engine_and_leaves_the_parents_alone(script):
    code = """
    import os, sys, warnings, consort
    warnings.simplefilter("ignore")
    engine = consort.Engine(timeout=60)
    engine.once(sys.argv[1])
    if os.fork() == 0:
        try:
            engine.once("true")
        except consort.UsageError:
            print(consort.Engine(timeout=60).once(sys.argv[1]))
        sys.exit()
    print(os.wait()[1], engine.once(sys.argv[1]))
    """
    assert script(code, EASY_Z3) == ["X = 2", "0 X = 2"]


def test_python_can_exit_with_queries_open_and_running(script):
    code = """
    import sys, threading, consort
    started = threading.Barrier(4)

    def work(goal):
        engine = consort.Engine()
        engine.predicate(lambda: True, "python")
        started.wait()
        engine.once(goal)

    for goal in ["repeat, fail", "repeat, python, fail", sys.argv[1]]:
        threading.Thread(target=work, args=[goal], daemon=True).start()
    started.wait()
    engine = consort.Engine()
    engine.function(lambda: iter(range(9)), "digit")
    query = engine.query("{X > 2}, setup_call_cleanup(true, digit(X), write(''))")
    print(next(query))
    """
    assert script(code, STUCK_Z3) == ["X = 3"]


def test_deep_terms_reach_solvers_on_a_small_stack(script):
    code = """
    import threading, consort

    def work():
        total = x = consort.Var()
        for _ in range(20_000):
            total = consort.Term("+", 1, total)
        engine = consort.Engine()
        print(engine.once("{Total = 20005}, Y = X", Total=total, X=x))
        engine.load(":- use_module(library(clpfd)).")
        print(engine.once("Total #= 20006, Y = X", Total=total, X=x))

    threading.stack_size(512 << 10)
    threading.Thread(target=work).start()
    """
    assert script(code) == ["Y = 5", "Y = 6"]
