"""The `[verdict]` and `[report]` tables of a study. The other tables belong to the packages that use them."""

import datetime

from pydantic import Field

from ..errors import Finding
from ..settings import Settings


class ReportSettings(Settings):
    title: str = Field(default="Review of default models", max_length=150)
    author: str | None = Field(default=None, max_length=150)
    date: datetime.date | None = None
    """The date is a setting, and is not read from the clock, so that the same inputs always give the same bytes."""
    currency: str | None = Field(default=None, max_length=12)
    """A label that is written before each amount of money. Amounts are not converted."""
    leave_out: tuple[str, ...] = ()
    """The names of the paper's parts and the appendix's chapters to omit."""


class VerdictSettings(Settings):
    incumbent: str | None = None
    """The name of the model that the lender uses today."""
    accepted: tuple[str, ...] = ()
    """The accepted findings. Each entry names a check (`leak`) or a check and a column (`leak: EBIT`)."""

    def accepts(self, finding: Finding) -> bool:
        return any(_covers(entry, finding) for entry in self.accepted)

    def toggled(self, finding: Finding) -> list[str]:
        """Return `accepted` with this finding added, or with it removed if it is already accepted."""
        if self.accepts(finding):
            return [entry for entry in self.accepted if not _covers(entry, finding)]
        return [*self.accepted, f"{finding.check}: {finding.column or ''}".strip()]


def _covers(entry: str, finding: Finding) -> bool:
    """Whether an entry of `accepted` applies to the finding.

    `leak` covers all findings of that check, whereas `leak:` covers only those that name no column.
    """
    check, colon, column = (part.strip().casefold() for part in entry.partition(":"))
    return check == finding.check and (not colon or column == (finding.column or "").strip().casefold())
