"""For the tests of what leaves the checkout: the exported core, the wheel, and the docs."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tascl_tb.sim import toolchain


@pytest.fixture
def shell():
    """Runs a line in a user's shell, and returns its status and what it printed."""

    def run(line, folder=".", **variables):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        environment = toolchain.environment() | {"PATH": path} | variables
        result = subprocess.run(
            line, shell=True, cwd=folder, env=environment, capture_output=True, text=True
        )
        return result.returncode, result.stdout + result.stderr

    return run
