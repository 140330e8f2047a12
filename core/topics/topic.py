"""`Topic` declares one subject of the results: its tables, its sections, its method and its page."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from ..exhibits.blocks import Block
from ..exhibits.tables import Tables
from ..study.pipeline import Pipeline
from ..study.study import Method

Section = Callable[[Pipeline], Iterable[Block]]
"""A function from the pipeline to blocks. It raises `NotApplicable` if it does not apply to these data.

Any further arguments are a page's choices, and have defaults.
"""

Group = Literal["Set up", "Compare", "Use", "Share"]


@dataclass(frozen=True)
class Page:
    """An entry of the menu. `name` is its address, and that of its file in `pages`. `icon` is a Material symbol."""

    name: str
    icon: str
    group: Group = "Compare"


@dataclass(frozen=True, eq=False)
class Topic:
    """One subject of the results, such as calibration. The menu, the report and the workbook are built from topics."""

    name: str
    title: str
    """The heading of its chapter in the report."""
    tables: Tables
    finding: Section | None
    """The section that opens its page and its chapter. If that is None or yields nothing, there is no chapter."""
    sections: Mapping[str, Section] = field(default_factory=dict)
    """The sections that the report prints, by title. The page's tabs have the same titles."""
    more_charts: Sequence[Section] = ()
    """Further sections, whose figures Python offers beside the report's."""
    method: Method | None = None
    """The method that switches it on, if it is not always on."""
    method_label: str | None = None
    """The method's name on the Models page. If topics share a method, only one of them sets this."""
    page: Page | None = None
    verdict_view: Callable[[Pipeline], Mapping[str, Any]] = lambda _pipeline: {}
    """A function that gives the changes to the study which put the topic in the view that the verdict rests on."""

    def is_on(self, pipeline: Pipeline) -> bool:
        """Whether the study runs this topic's method."""
        return self.method is None or self.method in pipeline.study.methods
