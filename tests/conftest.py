import os
import sys

import pytest
from hypothesis import HealthCheck, settings

from support.browser import CHROMIUM

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


def pytest_runtest_setup(item):
    if item.get_closest_marker("browser") and not CHROMIUM:
        stop = pytest.fail if os.environ.get("REQUIRE_BROWSER") else pytest.skip
        stop("Chromium was not found. Install it, or set CHROMIUM to its path, to run the browser tests.")


@pytest.fixture(autouse=True)
def keep_the_main_module(monkeypatch):
    """AppTest leaves its script as `__main__`, which a worker process that is spawned later would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])
