"""A study run over every topic: the one path that the dashboard, the command and the function share."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from ..errors import InputError, NotApplicable
from ..exhibits.blocks import Block, on_paper
from ..exhibits.tables import ResultTable
from ..study.opening import GivenPanel, GivenStudy, read_inputs
from ..study.pipeline import Pipeline
from ..study.steps.findings import input_findings
from ..work import stage
from . import TOPICS
from .paper.parts import PARTS, Part
from .topic import Section, Topic
from .verdict.steps import Verdict, verdict

AS_CHOSEN = "As chosen in the study"
"""The title of the part that shows another view than the verdict's."""


@dataclass(frozen=True)
class Chapter:
    """A topic on paper: its finding, and its sections by title."""

    topic: Topic
    finding: list[Block]
    sections: dict[str, list[Block]]


class Analysis(Pipeline):
    """Nothing is computed until it is asked for."""

    def verdict(self) -> Verdict:
        return verdict(self)

    def require_defaults(self) -> None:
        """The pages show a panel with no defaults, to help mend it. A run that is asked to compare refuses it."""
        for finding in input_findings(self):
            if finding.check == "no_defaults" and self.study.methods:
                cure = "To score the panel without testing, switch off every method."
                raise InputError(f"{finding.message} {cure}", finding.remedies, (*finding.keys, "methods"))

    @cached_property
    def computed(self) -> list[tuple[ResultTable, pd.DataFrame]]:
        """Every table of the study's methods, with its declaration. One whose step gives up is left out."""
        self.require_defaults()
        computed = []
        for topic in self.topics():
            with stage(f"Computing {topic.name}"):
                for table in topic.tables:
                    if table.step:
                        with suppress(NotApplicable):
                            computed.append((table, table.step(self)))
        return computed

    def tables(self) -> dict[str, pd.DataFrame]:
        return {table.name: frame for table, frame in self.computed}

    def paper(self) -> list[tuple[Part, list[Block]]]:
        """The committee's paper: those of its chosen parts that apply, on the views that the verdict rests on."""
        pipeline = self
        for topic in self.topics():
            if changes := topic.verdict_view(pipeline):
                pipeline = pipeline.edited(changes)
        parts = []
        for part in PARTS:
            if part.required or part.name not in self.study.report.leave_out:
                with suppress(NotApplicable):
                    parts.append((part, list(on_paper(part.section(pipeline)))))
        return [(part, blocks) for part, blocks in parts if blocks]

    def appendix_topics(self) -> list[Topic]:
        return [topic for topic in self.topics() if topic.finding]

    def chapters(self) -> list[Chapter]:
        """The validator's appendix: those of its chosen topics that have something to say."""
        chosen = [topic for topic in self.appendix_topics() if topic.name not in self.study.report.leave_out]
        return [chapter for chapter in map(self.chapter, chosen) if chapter.finding]

    def chapter(self, topic: Topic) -> Chapter:
        """It shows what the verdict rests on. Another view that the study chooses comes after that."""
        assert topic.finding
        changes = topic.verdict_view(self)
        pipeline = self.edited(changes) if changes else self
        finding = _printed(topic.finding, pipeline, [])
        sections = {title: _printed(section, pipeline, finding) for title, section in topic.sections.items()}
        if changes:
            parts = (topic.finding, *list(topic.sections.values())[:1])
            sections[AS_CHOSEN] = [block for part in parts for block in _printed(part, self, finding)]
        return Chapter(topic, finding, {title: blocks for title, blocks in sections.items() if blocks})

    def topics(self) -> list[Topic]:
        """Those whose method is on."""
        return [topic for topic in TOPICS if topic.is_on(self)]


def _printed(section: Section, pipeline: Pipeline, said: list[Block]) -> list[Block]:
    """A section that gives up ends with its reason. What the chapter has `said` already is not repeated."""
    blocks: list[Block] = []
    try:
        blocks.extend(on_paper(section(pipeline)))
    except NotApplicable as stop:
        blocks.append(stop.reason)
    return [block for block in blocks if block not in said]


def open_study(panel: GivenPanel, study: GivenStudy) -> Analysis:
    """For the command and the function, which take paths and never change the study."""
    files, given = read_inputs(panel, study)
    analysis = Analysis(files, given.unattended())
    # Once it is checked, the panel has its own copy of what it needs, and this study will not build another.
    input_findings(analysis)
    analysis.table().forget_numbers()
    return analysis
