#!/usr/bin/env python3
"""Runs the Windows build under Wine and the Arm build under qemu, and holds both to this x64 Linux's results.

Usage: platforms.py BUILDS [--only PLATFORM]. BUILDS is a folder that deploy/publish has filled. It needs Debian's wine,
wine64, qemu-user, libc6-arm64-cross and libstdc++6-arm64-cross, and libssl3 for arm64 on QEMU_SET_ENV's library path.
"""

import argparse
import json
import os
import socket
import subprocess
import sys
import tempfile
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
EMULATORS = {"linux-x64": [], "win-x64": ["wine"], "linux-arm64": ["qemu-aarch64", "-L", "/usr/aarch64-linux-gnu"]}
CAMPAIGN = ["campaign", "g01", "g13", "spring", "--runs", "3", "--evaluations", "12000"]
AWKWARD = ["two words", 'a "quote"', "back\\slash\\", "", "é & ü | ^ <x>", "%PATH%"]
PATIENCE = 120


@dataclass(frozen=True)
class Platform:
    """A build, and the folder in which it is run."""

    name: str
    builds: Path
    folder: Path

    def program(self, name: str) -> Path:
        place = self.builds / (self.name if name == "iabc" else f"{self.name}-tests")
        return place / (name + ".exe" * (self.name == "win-x64"))

    def command(self, *words: str, program: str = "iabc") -> list[str]:
        return [*EMULATORS[self.name], str(self.program(program)), *words]

    def run(self, *words: str, program: str = "iabc", given: str = "") -> subprocess.CompletedProcess[str]:
        line = self.command(*words, program=program)
        return subprocess.run(line, cwd=self.folder, input=given, capture_output=True, encoding="utf-8", check=False)

    def answer(self, *words: str) -> Any:
        ended = self.run(*words, "--json", "--quiet")
        assert ended.returncode == 0, ended.stderr
        return timeless(json.loads(ended.stdout))

    def write_model(self, *words: str, keys: str = "", is_simulator: bool = True) -> None:
        """With Windows's line ends. A program under qemu may be this machine's own."""
        own = self if self.name == "win-x64" else Platform("linux-x64", self.builds, self.folder)
        path = ("Z:" if self.name == "win-x64" else "") + str(own.program("Platforms"))
        command = json.dumps([path, *words] if is_simulator else words, ensure_ascii=False)
        text = f'minimize = "y"\nvariables.x = [0, 1]\n[program]\noutputs = ["y"]\ncommand = {command}\n{keys}\n'
        (self.folder / "modèle.toml").write_text(text, "utf-8", newline="\r\n")


def timeless(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: timeless(each) for key, each in value.items() if key not in ("seconds", "node", "checks")}
    return [timeless(each) for each in value] if isinstance(value, list) else value


def until(happened: Callable[[], bool]) -> None:
    end = time.monotonic() + PATIENCE
    while not happened():
        assert time.monotonic() < end, "it did not happen"
        time.sleep(0.1)


def lingering(folder: Path) -> bool:
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if b"\0linger\0" in (process / "cmdline").read_bytes() and (process / "cwd").resolve() == folder:
                return True
        except OSError:
            continue
    return False


def golden_bits(other: Platform, _: Platform) -> None:
    ended = other.run("golden", program="Platforms")
    assert ended.returncode == 0 and ended.stdout.count("same: ") >= 36, ended.stderr


def a_store_goes_on_elsewhere_and_is_explained_and_reported(other: Platform, here: Platform) -> None:
    job = ["solve", "welded-beam", "--explain", "--store", "résumé 1.db", "--evaluations"]
    assert other.answer(*job, "12000") == here.answer(*job, "12000")
    (here.folder / job[4]).write_bytes((other.folder / job[4]).read_bytes())
    assert other.answer(*job, "15000") == here.answer(*job, "15000")
    assert other.run("report", job[4], "-o", "a b.html").returncode == 0
    assert 'id="slices"' in (other.folder / "a b.html").read_text("utf-8")


def the_lines_protocol(other: Platform, here: Platform) -> None:
    for each in (other, here):
        each.write_model("lines", keys='protocol = "lines"\ntimeout = "60s"')
    job = ["solve", "modèle.toml", "--evaluations", "30", "--parallel", "8"]
    assert other.answer(*job) == here.answer(*job)


def arguments_arrive_as_they_are(other: Platform, _: Platform) -> None:
    other.write_model("file", *AWKWARD)
    assert other.answer("solve", "modèle.toml", "--evaluations", "2", "--parallel", "1")["feasible"]
    assert (other.folder / "words.txt").read_text("utf-8").splitlines() == AWKWARD


def a_batch_file_runs_no_argument_as_a_command(other: Platform, _: Platform) -> None:
    if other.name == "win-x64":
        (other.folder / "my run.cmd").write_text("@echo off\necho %1> words.txt\necho 4\n", newline="\r\n")
        other.write_model("my run.cmd", "a&echo>made", is_simulator=False)
        assert other.answer("solve", "modèle.toml", "--evaluations", "1")["objective"] == 4
        assert (other.folder / "words.txt").read_text().strip() == '"a&echo>made"'
        assert not (other.folder / "made").exists()


def an_orphan_ends_with_its_program_with_a_timeout_and_with_iabc(other: Platform, _: Platform) -> None:
    for mode, cause in (("orphan", "which was killed"), ("hang", "timeout")):
        other.write_model(mode, keys='timeout = "5s"')
        ended = other.run("evaluate", "modèle.toml", "--x", "0.5")
        assert cause in ended.stdout + ended.stderr, ended
        (other.folder / "lingering").unlink()
        until(lambda: not lingering(other.folder))
    other.write_model("hang")
    with subprocess.Popen(other.command("solve", "modèle.toml", "--parallel", "1", "--quiet"), cwd=other.folder) as job:
        until(lambda: lingering(other.folder))
        job.kill()
    until(lambda: not lingering(other.folder))


def a_worker_in_this_machines_campaign(other: Platform, here: Platform) -> None:
    with socket.create_server(("127.0.0.1", 0)) as free:
        address = f"127.0.0.1:{free.getsockname()[1]}"
    line = other.command("worker", "--join", address, "--threads", "2")
    with subprocess.Popen(line, cwd=other.folder, stderr=subprocess.DEVNULL) as worker:
        try:
            spread = here.answer(*CAMPAIGN, "--listen", address, "--threads", "0", "--min-workers", "1")
        finally:
            worker.kill()
    assert spread == here.answer(*CAMPAIGN)


def the_engine_speaks_its_protocol(other: Platform, here: Platform) -> None:
    def result(platform: Platform) -> Any:
        job = {"protocol": 1, "job": "minimize", "bounds": [{"name": "é", "min": 0, "max": 1}]}
        pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "encoding": "utf-8"}
        with subprocess.Popen(platform.command("engine"), **pipes) as engine:
            assert engine.stdin and engine.stdout
            print(json.dumps(job), file=engine.stdin, flush=True)
            for message in map(json.loads, engine.stdout):
                if message["type"] == "evaluate":
                    answer = {"id": message["id"], "values": [abs(message["x"][0] - 0.3)]}
                    print(json.dumps(answer), file=engine.stdin, flush=True)
            return timeless(message["answer"])

    assert result(other) == result(here)


CHECKS = [
    golden_bits,
    a_store_goes_on_elsewhere_and_is_explained_and_reported,
    the_lines_protocol,
    arguments_arrive_as_they_are,
    a_batch_file_runs_no_argument_as_a_command,
    an_orphan_ends_with_its_program_with_a_timeout_and_with_iabc,
    a_worker_in_this_machines_campaign,
    the_engine_speaks_its_protocol,
]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("builds", type=lambda name: Path(name).resolve())
    parser.add_argument("--only", choices=["win-x64", "linux-arm64"])
    arguments = parser.parse_args()
    others = [arguments.only] if arguments.only else ["win-x64", "linux-arm64"]
    os.environ.setdefault("WINEDEBUG", "-all")
    os.environ["LC_ALL"] = "C.UTF-8"

    # .NET writes machine code through a second mapping, which neither emulator follows once such code has been freed.
    os.environ["DOTNET_EnableWriteXorExecute"] = "0"
    for name in ["linux-x64", *others]:
        options = ["-v", "quiet", "-r", name, "--self-contained", "-o", arguments.builds / f"{name}-tests"]
        subprocess.run(["dotnet", "publish", ROOT / "tests/Platforms", "-p:RunAnalyzers=false", *options], check=True)

    failures = 0
    for name in others:
        for check in CHECKS:
            with tempfile.TemporaryDirectory(" é") as one, tempfile.TemporaryDirectory() as two:
                try:
                    check(
                        Platform(name, arguments.builds, Path(one)), Platform("linux-x64", arguments.builds, Path(two))
                    )
                    print(f"{name}: {check.__name__}: passed", flush=True)
                except (AssertionError, OSError):
                    failures += 1
                    print(f"{name}: {check.__name__}: FAILED\n{traceback.format_exc()}", flush=True)
    return int(failures > 0)


if __name__ == "__main__":
    sys.exit(main())
