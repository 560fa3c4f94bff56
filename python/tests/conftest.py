import subprocess
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def rng():
    return np.random.default_rng(1)


@pytest.fixture
def command(tmp_path):
    """Runs the command that `make test` has built, in an empty folder."""

    def run(*arguments, input=b"", status=0):
        line = [ROOT / "target/debug/cellcode", *map(str, arguments)]
        done = subprocess.run(line, input=input, capture_output=True, cwd=tmp_path, check=False)
        assert status is None or done.returncode == status, done.stderr
        return done

    return run
