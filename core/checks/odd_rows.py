"""Notes on a handful of odd rows each, folded into one so that they do not bury the findings that matter."""

from collections.abc import Iterable

from ..errors import Finding

_HANDFUL = 5
_SMALL_SHARE = 0.01


def fold_odd_rows(findings: Iterable[Finding], rows: int) -> list[Finding]:
    """The folded note comes last. It keeps the `check` that its parts share, and counts a row once for each oddity."""
    distinct = list({finding.message: finding for finding in findings}.values())
    most = max(_HANDFUL, _SMALL_SHARE * rows)
    odd = [finding for finding in distinct if finding.brief and not finding.serious and finding.rows <= most]
    if len(odd) < 2:
        return distinct
    checks = {finding.check for finding in odd}
    folded = Finding(
        checks.pop() if len(checks) == 1 else "odd_rows",
        None,
        sum(finding.rows for finding in odd),
        " ".join(["A few rows look odd, and may be slips in the file.", *(finding.brief for finding in odd)]),
    )
    return [*(finding for finding in distinct if finding not in odd), folded]
