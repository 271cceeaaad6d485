from pathlib import Path

import numpy as np
import pytest

SHARED_DATA = Path(__file__).resolve().parent.parent / "shared" / "data"


def pytest_addoption(parser):
    parser.addoption("--seed", type=int, default=1, help="seeds every random test")


def pytest_report_header(config):
    return f"seed: {config.getoption('seed')}"


@pytest.fixture
def seed(request):
    value = request.config.getoption("seed")
    print(f"Replay: .venv/bin/pytest '{request.node.nodeid}' --seed {value}")
    return value


@pytest.fixture
def rng(seed):
    return np.random.default_rng(seed)


@pytest.fixture
def shared():
    if not SHARED_DATA.is_dir():
        pytest.skip("the outside test data in ../shared/data is absent")
    return SHARED_DATA
