"""Imports the modules of `core`, which lies inside this package in a wheel, and beside it in a checkout."""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType


def _package() -> str:
    """The name under which `core` is imported.

    In a checkout it is plain `core`, as it is for the dashboard and the tests, so that no class exists twice. It is
    `defaultlab.core` in a wheel, and wherever `core` would mean a package of the user's own.
    """
    here = Path(__file__).resolve().parent
    if not (here / "core").is_dir():
        sys.modules["defaultlab"].__path__.append(str(here.parent))
        with suppress(ValueError):
            found = find_spec("core")
            if found and found.origin and Path(found.origin).resolve().parent == here.parent / "core":
                return "core"
    return "defaultlab.core"


_PACKAGE = _package()


def load(module: str) -> ModuleType:
    """Import a module of `core` by its name within that package, such as `api.run`."""
    return import_module(f"{_PACKAGE}.{module}")
