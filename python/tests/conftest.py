import os
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

PACKAGE = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(PACKAGE))


@pytest.fixture
def script(tmp_path):
    """Starts a script in a folder of its own. Whatever still runs at the end is killed."""
    started = []

    def start(text, **options):
        (tmp_path / "script.py").write_text(textwrap.dedent(text))
        options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": tmp_path, **options}
        environment = {**os.environ, "PYTHONPATH": str(PACKAGE), "PYTHONUNBUFFERED": "1"}
        started.append(subprocess.Popen([sys.executable, "script.py"], env=environment, **options))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()
