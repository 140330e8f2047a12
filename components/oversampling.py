"""The warning that PDs and profits need, and rankings do not."""

from . import display, state


def warn_of_oversampling() -> None:
    for finding in state.results().data.input_findings():
        if finding.check == "oversampling":
            display.warning(finding.message)
