"""The mapping behind `Results.figures`, which draws a study's figures only when they are asked for."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress

from ..errors import NotApplicable
from ..exhibits.blocks import Beside, Block, Chart, Details
from ..exhibits.look import Figure
from ..settings import nearest
from ..study.pipeline import Pipeline
from ..topics import TOPICS
from ..topics.topic import Section, Topic
from ..work import workers


class Figures(Mapping[str, Figure]):
    """A study's Plotly figures by name. They show the models and the sample that the verdict rests on.

    A figure's name is known only once its section has been drawn, so sections are drawn in order until the name is
    found.
    """

    def __init__(self, pipeline: Pipeline, jobs: int | None) -> None:
        self._pipeline = pipeline
        self._jobs = jobs
        topics = [topic for topic in TOPICS if topic.is_on(pipeline)]
        self._undrawn_sections = [
            (topic, part) for topic in topics for part in (*topic.sections.values(), *topic.more_charts)
        ]
        self._undrawn_sections += [(topic, topic.finding) for topic in topics if topic.finding]
        self._drawn: dict[str, Figure] = {}

    def __getitem__(self, name: str) -> Figure:
        if name not in self._draw(until=name):
            cure = nearest(str(name), self._drawn) or f" Its figures are {', '.join(self._drawn) or 'none'}."
            raise KeyError(f'This study has no figure "{name}".{cure}')
        return self._drawn[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._draw())

    def __len__(self) -> int:
        return len(self._draw())

    def __repr__(self) -> str:
        return f"<figures: {', '.join(self)}>"

    def _draw(self, until: str | None = None) -> dict[str, Figure]:
        """Draw sections until a figure has the name `until`, or draw them all. Return every figure drawn so far."""
        while self._undrawn_sections and until not in self._drawn:
            self._draw_section(*self._undrawn_sections[0])
            del self._undrawn_sections[0]
        return self._drawn

    def _draw_section(self, topic: Topic, section: Section) -> None:
        with workers(self._jobs), suppress(NotApplicable):
            changes = topic.verdict_view(self._pipeline)
            pipeline = self._pipeline.edited(changes) if changes else self._pipeline
            for chart in _charts(section(pipeline)):
                self._drawn.setdefault(chart.name, chart.figure)


def _charts(blocks: Iterable[Block]) -> Iterator[Chart]:
    """Yield the charts among these blocks, including those that are nested in other blocks."""
    for block in blocks:
        if isinstance(block, Chart):
            yield block
        elif isinstance(block, Beside):
            yield from _charts([*block.left, *block.right])
        elif isinstance(block, Details):
            yield from _charts(block.blocks)
