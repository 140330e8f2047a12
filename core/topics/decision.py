"""Moved to `core.study.steps.comparison`."""

from ..study.steps.comparison import certainty

__all__ = ["certainty"]
