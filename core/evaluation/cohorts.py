"""Intra-cohort analysis: does a second model still sort out defaults among rows that the first ranks alike?"""

from pydantic import Field

from ..settings import Settings


class CohortSettings(Settings):
    """The study's `[cohorts]` table."""

    groups: int = Field(default=10, ge=2, le=20)
