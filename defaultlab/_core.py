"""Finds `core`. A wheel holds it inside this package, and a checkout beside it."""

from importlib import import_module
from pathlib import Path
from types import ModuleType

_PACKAGE = "defaultlab.core" if Path(__file__).with_name("core").is_dir() else "core"


def load(module: str) -> ModuleType:
    return import_module(f"{_PACKAGE}.{module}")
