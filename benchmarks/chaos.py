#!/usr/bin/env python3
"""Injects seeded random faults into a campaign on loopback, and checks that it ends in the bits of a local run.

The seed fixes the kinds of fault, their victims and the pauses between them; where they hit the work is up to the
machine.
Only processes that this script started are signalled, and junk goes only to its own coordinator.
"""
import argparse
import collections
import json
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


class Cluster:
    def __init__(self, iabc, campaign, folder, rng):
        self.iabc, self.campaign, self.folder, self.rng = iabc, campaign, folder, rng
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.address = probe.getsockname()
        self.log = open(folder / "log.txt", "a")
        subprocess.run([iabc, "certificates", folder / "tls"], check=True, stdout=self.log)
        self.coordinator = self.start_coordinator()
        self.workers = [self.start_worker() for _ in range(WORKERS)]

    def start(self, words, output):
        return subprocess.Popen([self.iabc, *words, "--tls", self.folder / "tls"], stdout=output, stderr=self.log)

    def start_coordinator(self):
        with open(self.folder / "result.json", "w") as output:
            options = ["--listen", "%s:%d" % self.address, "--threads", "0", "--store", self.folder / "job.db"]
            return self.start([*self.campaign, *options], output)

    def start_worker(self):
        return self.start(["worker", "--join", "%s:%d" % self.address, "--threads", "1"], self.log)

    def replace_workers(self, victims, how):
        for i in victims:
            self.workers[i].send_signal(how)
            self.workers[i].wait()
            self.workers[i] = self.start_worker()

    def replace_coordinator(self, how):
        self.coordinator.send_signal(how)
        self.coordinator.wait()
        self.coordinator = self.start_coordinator()

    def pause(self, process):
        process.send_signal(signal.SIGSTOP)
        time.sleep(self.rng.uniform(1, 9))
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

    def stored(self):
        with sqlite3.connect(f"file:{self.folder / 'job.db'}?mode=ro", uri=True) as store:
            return store.execute("SELECT count(*) FROM runs").fetchone()[0]

    def close(self):
        for process in [self.coordinator, *self.workers]:
            process.kill()
            process.wait()


def bits(text):
    runs = json.loads(text)["runs"]
    return [{key: value for key, value in run.items() if key not in ("node", "seconds")} for run in runs]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("iabc", help="the iabc program")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--faults", type=int, default=50)
    parser.add_argument("--runs", type=int, default=24, help="of each CEC 2006 problem; enough to outlast the faults")
    options = parser.parse_args()
    campaign = ["campaign", "--suite", "cec2006", "--runs", str(options.runs), "--json"]
    rng, injected = random.Random(options.seed), collections.Counter()

    with tempfile.TemporaryDirectory() as folder:
        cluster = Cluster(options.iabc, campaign, pathlib.Path(folder), rng)
        try:
            for number in range(1, options.faults + 1):
                time.sleep(rng.uniform(0.5, 5))
                code = cluster.coordinator.poll()
                if code is not None:
                    sys.exit(f"The coordinator ended with {code} before fault {number}. If with 0, raise --runs.")
                name, fault = rng.choice(list(cluster.faults().items()))
                print(f"{number:3} {name}", flush=True)
                fault()
                injected[name] += 1
            during = cluster.stored()
            code = cluster.coordinator.wait(timeout=3600)
            result = (cluster.folder / "result.json").read_text()
            died = [worker.returncode for worker in cluster.workers if worker.poll() is not None]
        finally:
            cluster.close()

    local = subprocess.run([options.iabc, *campaign, "--quiet"], check=True, capture_output=True, text=True)
    expected = bits(local.stdout)
    same = code == 0 and bits(result) == expected
    print(", ".join(f"{name}: {count}" for name, count in sorted(injected.items())))
    print(
        f"{during} of {len(expected)} runs were stored amid the faults. Exit {code}; "
        f"{len(died)} workers died unbidden; the bits are {'the same' if same else 'DIFFERENT'}."
    )
    return 0 if same and not died else 1


if __name__ == "__main__":
    sys.exit(main())
