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
def test_neither_the_engine_nor_a_pool_outlives_a_killed_script(script):
    process = script(WAITING % 2)
    assert "waiting" in process.stdout.readline()
    children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
    handles = [ctypes.CDLL(None).syscall(PIDFD_OPEN, int(child), 0) for child in children]
    process.kill()
    assert len(handles) == 3 and all(select.select([handle], [], [], 60)[0] for handle in handles)


def test_where_processes_are_not_forked_a_lambda_is_refused(monkeypatch):
    monkeypatch.setattr("iabc._pool.START_METHOD", "spawn")
    assert iabc.minimize(sum, bounds=[(2, 5)], parallel=2, evaluations=12).fun == 2
    with pytest.raises(iabc.InputError, match="lambda.*top of a module"):
        iabc.minimize(lambda x: x[0], bounds=[(2, 5)], parallel=2)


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
