#!/usr/bin/env python3
"""Injects seeded random faults into a job on loopback, and checks that it ends in the bits of a healthy local run.

The seed fixes the kinds of fault, their victims and the pauses between them; where they hit the work is up to the
machine.
Only processes that this script started are signalled, and junk goes only to its own coordinator.
"""
import argparse
import collections
import contextlib
import itertools
import json
import os
import pathlib
import random
import signal
import socket
import sqlite3
import subprocess
import sys
import tempfile
import time

WORKERS = 3

MODEL = """
minimize = "(a - 0.3)^2 + 5*(b - a^2)^2 + sin(9*c)"
[variables]
x = [-1, 1]
y = [-1, 1]
z = [-1, 1]
[program]
command = ["sh", "simulate.sh"]
outputs = ["a", "b", "c"]
timeout = "5s"
[constraints]
ball = "a^2 + b^2 + c^2 >= 0.5"
"""

# It crashes in one region and has no value in another. An outage looks just like the first. It is slow only for as
# long as there are faults to come.
PROGRAM = """
read -r x y z < "$1"
if [ -e down ] || [ -n "$BROKEN" ]; then exit 1; fi
if [ -e removed ]; then echo "no such simulator" >&2; exit 127; fi
if [ -e busy ] && [ "$(od -An -N1 -tu1 /dev/urandom)" -lt 85 ]; then echo "licence busy" >&2; exit 3; fi
[ -e quick ] || sleep 0.3
echo "$x" > "$IABC_SCRATCH/work" || exit 1
case $x in -0.[6-9]*) exit 1;; esac
case $y in -0.[7-9]*) answer="nan 0 0";; *) answer="$x $y $z";; esac
if [ -n "$WRONG" ]; then echo "$answer" | awk '$1 != "nan" { $3 *= 0.98 } { print }'; exit; fi
echo "$answer"
[ -n "$IABC_CHECK" ] || [ "$answer" = "nan 0 0" ] || echo "$WORKER $x $y $z" >> ended
"""


class Cluster:
    """A coordinator and its workers, with the faults that any job can be dealt."""

    coordinator_threads = 0

    def __init__(self, iabc, job, folder, rng):
        self.iabc, self.job, self.folder, self.rng = iabc, job, folder, rng
        self.lives, self.ended_by_us = itertools.count(), set()
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = probe.getsockname()
        self.log = open(folder / "log.txt", "a")
        subprocess.run([iabc, "certificates", folder / "tls"], check=True, stdout=self.log)
        self.coordinator = self.start_coordinator()
        self.workers = [self.start_worker(i) for i in range(WORKERS)]

    def start(self, words, output, **environment):
        command, life = [self.iabc, *words, "--tls", "tls"], str(next(self.lives))
        environment |= {"WORKER": life, "TMPDIR": str(self.folder / "scratch")}
        node = subprocess.Popen(command, stdout=output, stderr=self.log, cwd=self.folder, env=os.environ | environment)
        node.life = life
        return node

    def end(self, node, how):
        node.send_signal(how)
        node.wait()
        self.ended_by_us.add(node.life)

    def start_coordinator(self):
        with open(self.folder / "result.json", "w") as output:
            options = ["--listen", "%s:%d" % self.address, f"--threads={self.coordinator_threads}", "--store=job.db"]
            self.log_start = (self.folder / "log.txt").stat().st_size
            return self.start([*self.job, *options], output)

    def start_worker(self, name, **environment):
        options = ["--threads", "1", "--allow-programs", ".", "--node-name", f"worker-{name}"]
        return self.start(["worker", "--join", "%s:%d" % self.address, *options], self.log, **environment)

    def replace_workers(self, victims, how):
        for i in victims:
            self.end(self.workers[i], how)
            self.workers[i] = self.start_worker(i)

    def replace_coordinator(self, how, away=0):
        self.end(self.coordinator, how)
        time.sleep(away)
        self.coordinator = self.start_coordinator()

    def resume_if_blamed(self):
        """By chance, three kills may meet the same evaluation. That rightly stops a solve, which is then resumed."""
        if self.coordinator.poll() != 1:
            return False
        if b"iabc: the node died each of" not in (self.folder / "log.txt").read_bytes()[self.log_start :]:
            return False
        print("    resumed after three deaths on one evaluation", flush=True)
        self.ended_by_us.add(self.coordinator.life)
        self.coordinator = self.start_coordinator()
        return True

    def pause(self, process, seconds=None):
        process.send_signal(signal.SIGSTOP)
        time.sleep(seconds or self.rng.uniform(1, 9))
        process.send_signal(signal.SIGCONT)

    def send_junk(self):
        junk = self.rng.randbytes(4096)
        try:
            with socket.create_connection(self.address, timeout=2) as connection:
                connection.sendall(junk)
        except OSError:
            pass  # It hung up, or is not listening yet.

    def faults(self):
        def anyone():
            return self.rng.randrange(WORKERS)

        return {
            "worker killed": lambda: self.replace_workers([anyone()], signal.SIGKILL),
            "worker stopped": lambda: self.replace_workers([anyone()], signal.SIGTERM),
            "all workers killed": lambda: self.replace_workers(range(WORKERS), signal.SIGKILL),
            "worker paused": lambda: self.pause(self.workers[anyone()]),
            "coordinator killed": lambda: self.replace_coordinator(signal.SIGKILL),
            "coordinator stopped": lambda: self.replace_coordinator(signal.SIGTERM),
            "coordinator paused": lambda: self.pause(self.coordinator),
            "junk sent": self.send_junk,
        }

    def long_faults(self):
        """Each of these comes once."""
        return {
            "coordinator dead for a minute": lambda: self.replace_coordinator(signal.SIGKILL, away=60),
            "coordinator paused for a minute": lambda: self.pause(self.coordinator, 60),
        }

    def stored(self, table):
        with sqlite3.connect(f"file:{self.folder / 'job.db'}?mode=ro", uri=True) as store:
            return store.execute(f"SELECT count(*) FROM {table}").fetchone()[0]

    def close(self):
        for process in [self.coordinator, *self.workers]:
            process.kill()
            process.wait()


class ProgramCluster(Cluster):
    """The same, with the faults of an external program. A pause of the coordinator is one of its programs' too."""

    coordinator_threads = 1

    def __init__(self, iabc, job, folder, rng):
        mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "none", folder / "scratch"]
        self.has_disk = subprocess.run(mount, stderr=subprocess.DEVNULL).returncode == 0
        if not self.has_disk:
            print("The scratch disk is never full: it takes root to mount a small one.")
        super().__init__(iabc, job, folder, rng)

    def add_bad_worker(self, name):
        self.workers.append(self.start_worker(name, **{name.upper(): "1"}))
        time.sleep(self.rng.uniform(3, 6))
        self.end(self.workers.pop(), self.rng.choice([signal.SIGKILL, signal.SIGTERM]))

    def hold_file(self, name, size=0, until=None):
        with contextlib.suppress(OSError):
            (self.folder / name).write_bytes(bytes(size))
        until() if until else time.sleep(self.rng.uniform(2, 8))
        (self.folder / name).unlink()

    def await_stop(self):
        if (code := self.coordinator.wait(timeout=900)) != 1:
            sys.exit(f"With its program removed, the coordinator ended with {code}.")

    def stop_for_program(self):
        self.hold_file("removed", until=self.await_stop)
        self.ended_by_us.add(self.coordinator.life)
        self.coordinator = self.start_coordinator()

    def faults(self):
        disk = {"scratch disk full": lambda: self.hold_file("scratch/ballast", 5_000_000)} if self.has_disk else {}
        return super().faults() | disk | {
            "broken worker": lambda: self.add_bad_worker("broken"),
            "worker 2% low": lambda: self.add_bad_worker("wrong"),
            "program down": lambda: self.hold_file("down"),
            "licence busy at times": lambda: self.hold_file("busy"),
        }

    def long_faults(self):
        return super().long_faults() | {"program removed until the job stops": self.stop_for_program}

    def close(self):
        super().close()
        if self.has_disk:
            subprocess.run(["umount", "--lazy", self.folder / "scratch"], check=True)


def bits(text):
    result = json.loads(text)
    may_differ = ("node", "seconds", "checks", "notes", "first_failure")
    return [{key: run[key] for key in run if key not in may_differ} for run in result.get("runs", [result])]


def write_model(folder):
    (folder / "scratch").mkdir()
    (folder / "model.toml").write_text(MODEL)
    (folder / "simulate.sh").write_text(PROGRAM)


def repeats(folder):
    """For each evaluation that gave values and was later made again, the life of the node on which it had ended."""
    lives = collections.defaultdict(list)
    for line in (folder / "ended").read_text().splitlines():
        life, point = line.split(" ", 1)
        lives[point].append(life)
    return {point: those[:-1] for point, those in lives.items() if len(those) > 1}


def report_extra(folder, ended_by_us):
    """A node that is ended can take only its last evaluation with it."""
    last = dict(line.split(" ", 1) for line in (folder / "ended").read_text().splitlines())
    lost = extra = 0
    for point, lives in repeats(folder).items():
        with_worker = sum(life in ended_by_us and last[life] == point for life in lives)
        lost += with_worker
        extra += len(lives) - with_worker
    checks = json.loads((folder / "result.json").read_text() or "{}").get("checks")
    print(f"{checks} checks; {lost} evaluations were lost with their node, and {extra} others ran twice.")
    return extra


def inject(cluster, count, rng):
    plan = [*cluster.long_faults().items()][: count // 10]
    plan += rng.choices(list(cluster.faults().items()), k=count - len(plan))
    rng.shuffle(plan)
    for number, (name, fault) in enumerate(plan, 1):
        time.sleep(rng.uniform(0.5, 4))
        if (code := cluster.coordinator.poll()) is not None and not cluster.resume_if_blamed():
            sys.exit(f"The coordinator ended with {code} before fault {number}. If with 0, give the job more work.")
        print(f"{number:3} {name}", flush=True)
        fault()
    print(", ".join(f"{name}: {n}" for name, n in sorted(collections.Counter(name for name, _ in plan).items())))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("iabc", type=os.path.abspath, help="the iabc program")
    parser.add_argument("job", choices=["campaign", "solve"], help="CEC 2006, or one model with an external program")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=200)
    parser.add_argument("--runs", type=int, default=100, help="of each problem; enough to outlast the faults")
    parser.add_argument("--evaluations", type=int, default=4000, help="of the solve; likewise")
    options = parser.parse_args()
    is_solve, rng = options.job == "solve", random.Random(options.seed)
    job = (
        ["solve", "model.toml", "--evaluations", str(options.evaluations), "--json"]
        if is_solve
        else ["campaign", "--suite", "cec2006", "--runs", str(options.runs), "--json"]
    )

    with tempfile.TemporaryDirectory() as name:
        folder, healthy = pathlib.Path(name, "chaos"), pathlib.Path(name, "healthy")
        for each in (folder, healthy):
            each.mkdir()
            write_model(each)
        cluster = (ProgramCluster if is_solve else Cluster)(options.iabc, job, folder, rng)
        try:
            inject(cluster, options.faults, rng)
            print(f"{cluster.stored('journal' if is_solve else 'runs')} results were stored amid the faults.")
            (folder / "quick").touch()
            code = cluster.coordinator.wait(timeout=3600)
            if cluster.resume_if_blamed():
                code = cluster.coordinator.wait(timeout=3600)
            died = sum(worker.poll() is not None for worker in cluster.workers)
        except BaseException:
            print((folder / "log.txt").read_text()[-5000:], file=sys.stderr)
            raise
        finally:
            cluster.close()

        (healthy / "quick").touch()
        local = subprocess.run([options.iabc, *job, "--quiet"], check=True, stdout=subprocess.PIPE, cwd=healthy)
        same = code == 0 and bits((folder / "result.json").read_text()) == bits(local.stdout)
        print(f"Exit {code}; {died} workers died unbidden; the bits are {'the same' if same else 'DIFFERENT'}.")
        extra = report_extra(folder, cluster.ended_by_us) if is_solve else 0
    return 0 if same and not died and not extra else 1


if __name__ == "__main__":
    sys.exit(main())
