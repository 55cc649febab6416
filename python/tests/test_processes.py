import contextlib
import ctypes
import json
import os
import re
import select
import signal
import subprocess
import sys
import types
from pathlib import Path

import iabc
import pytest
from iabc._engine import engine_path

linux = pytest.mark.skipif(sys.platform != "linux", reason="It watches processes through Linux's own means.")

# Not every build of Python has this call.
PIDFD_OPEN = 434

# It dies on entering its fourth call, at once after the third has returned.
DYING = """
    import os, signal, sys, iabc
    calls = 0
    def f(x):
        global calls
        calls += 1
        if calls == 4 and os.path.exists("deadly"):
            os.kill(os.getpid(), signal.SIGKILL)
        print(x.tolist(), file=open("paid", "a"))
        return abs(x[0] - 1) + x[1] ** 4
    limit = {"type": "ineq", "fun": lambda x: [x[0] + x[1] - 2, x[0]]}
    print(iabc.minimize(f, bounds=[(0, 5), (-2, 2)], constraints=limit, evaluations=40, store="a.db").x.tolist())
"""

WAITING = """
    import os, signal, iabc
    def f(x):
        if os.path.exists("first"):
            print("waiting")
            signal.pause()
            signal.pause()
        open("first", "w")
        return 7.0
    result = iabc.minimize(f, bounds=[(0, 5)], parallel=%d)
    print("best", result.fun, result.stopped)
"""


@linux
def test_a_script_that_is_killed_ten_times_makes_no_call_again_and_ends_alike(script, tmp_path):
    undisturbed = script(DYING).communicate()[0]
    paid = (tmp_path / "paid").read_text()
    for name in ("a.db", "paid"):
        (tmp_path / name).unlink()
    (tmp_path / "deadly").touch()
    assert [script(DYING).wait() for _ in range(10)] == [-signal.SIGKILL] * 10
    (tmp_path / "deadly").unlink()
    assert script(DYING).communicate()[0] == undisturbed
    assert sorted((tmp_path / "paid").read_text().splitlines()) == sorted(paid.splitlines())


@linux
def test_ctrl_c_returns_the_best_point(script):
    process = script(WAITING % 1, start_new_session=True)
    assert process.stdout.readline() == "waiting\n"
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate()[0].endswith("best 7.0 interrupted\n")


@linux
def test_a_simulator_that_ctrl_c_has_killed_is_no_failure_of_its_point(script):
    text = """
        import os, subprocess, iabc
        def f(x):
            print(file=open("paid", "a"))
            if os.path.getsize("paid") <= 8:
                return 7.0
            try:
                os.mkdir("only one")
            except FileExistsError:
                return 7.0
            subprocess.run(["sh", "-c", "echo waiting; exec sleep 600"])
            return float("nan")
        result = iabc.minimize(f, bounds=[(0, 5)], parallel=2)
        print("best", result.fun, result.stopped, result.failed_evaluations)
    """
    process = script(text, start_new_session=True, stderr=subprocess.STDOUT)
    assert process.stdout.readline() == "waiting\n"
    os.killpg(process.pid, signal.SIGINT)
    assert process.stdout.read() == "best 7.0 interrupted 0\n"


@linux
def test_neither_the_engine_nor_a_pool_outlives_a_killed_script(script):
    process = script(WAITING % 2)
    assert "waiting" in process.stdout.readline()
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    handles = [ctypes.CDLL(None).syscall(PIDFD_OPEN, int(child), 0) for child in children]
    process.kill()
    assert len(handles) == 3 and all(select.select([handle], [], [], 60)[0] for handle in handles)


@linux
def test_a_point_that_crashes_its_process_fails_and_a_single_death_changes_nothing(tmp_path):
    def rough(x, fail):
        return fail() if x[0] > 2.6 else (x[0] - 1) ** 2

    def die_once():
        with contextlib.suppress(FileExistsError):
            (tmp_path / "died").mkdir()
            os._exit(9)
        return 7.0

    def run(fail):
        return iabc.minimize(rough, args=(fail,), bounds=[(0, 5)], parallel=2, evaluations=12)

    crashed, failed = run(lambda: os._exit(9)), run(lambda: float("nan"))
    assert crashed.first_failure == "its process died twice, with code 9."
    assert (crashed.x.tolist(), crashed.failed_evaluations) == (failed.x.tolist(), failed.failed_evaluations)
    assert run(die_once).x.tolist() == run(lambda: 7.0).x.tolist() and (tmp_path / "died").exists()


@linux
def test_an_exception_that_cannot_be_pickled_still_tells_its_cause():
    class Local(Exception):
        pass

    def simulate(x):
        raise Local("no mesh")

    with pytest.raises(iabc.Error, match="Local.*no mesh"):
        iabc.minimize(simulate, bounds=[(0, 1)], parallel=2)


def test_where_processes_are_not_forked_a_lambda_is_refused(monkeypatch):
    monkeypatch.setattr("iabc._worker.START_METHOD", "spawn")
    assert iabc.minimize(sum, bounds=[(2, 5)], parallel=2, evaluations=12).fun == 2
    with pytest.raises(iabc.InputError, match="lambda.*top of a module"):
        iabc.minimize(lambda x: x[0], bounds=[(2, 5)], parallel=2)


def test_where_processes_are_not_forked_a_script_needs_its_guard(script):
    text = "import iabc; iabc._worker.START_METHOD = 'spawn'; iabc.minimize(sum, bounds=[(0, 1)], parallel=2)"
    assert "InputError: another process could not load" in script(text, stderr=subprocess.PIPE).communicate()[1]


@linux
def test_a_bar_shows_in_a_terminal(script):
    terminal, own = os.openpty()
    script("import iabc; iabc.minimize(lambda x: x[0], bounds=[(0, 1)], evaluations=9)", stderr=own).wait()
    assert re.search(r"\r\[#{20}\] 100%", os.read(terminal, 1 << 16).decode())


def test_a_bar_shows_in_a_notebook(monkeypatch):
    shown = []
    handle = types.SimpleNamespace(update=shown.append)
    display = types.SimpleNamespace(HTML=str, display=lambda bar, display_id: shown.append(bar) or handle)
    monkeypatch.setitem(sys.modules, "IPython.display", display)
    shell = types.SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", types.SimpleNamespace(get_ipython=lambda: shell))
    iabc.solve("g06", evaluations=2000)
    assert shown[-1].startswith('<progress max="1" value="1.000">')


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("[1, 2", "no JSON"),
        ('{"protocol": 2, "job": "solve"}', "speaks protocol 1"),
        ('{"protocol": 1, "job": "minimize", "bounds": [{"name": 3}]}', "at $.bounds[0].name"),
        ('{"protocol": 1, "job": "minimize", "bounds": [{"name": "a"}]}\n{"id": "one"}', "neither an answer nor"),
    ],
)
def test_the_engine_refuses_what_is_not_in_the_protocol(lines, cause):
    command = [engine_path(), "engine"]
    ended = subprocess.run(command, input=lines + "\n", capture_output=True, text=True, check=False)
    last = json.loads(ended.stdout.splitlines()[-1])
    assert (ended.returncode, last["kind"], ended.stderr) == (2, "input", "") and cause in last["message"]
