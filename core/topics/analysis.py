"""`Analysis` runs a study over every topic. The dashboard, the command and `defaultlab.run` all use it."""

from contextlib import suppress
from dataclasses import dataclass

import pandas as pd

from ..errors import InputError, NotApplicable
from ..exhibits.blocks import Block, on_paper
from ..exhibits.tables import ResultTable
from ..study.opening import GivenPanel, GivenStudy, read_inputs
from ..study.pipeline import Pipeline
from ..study.steps.findings import input_findings
from ..work import cached_property, side_by_side, stage
from . import TOPICS
from .paper.parts import PARTS, Part
from .topic import Section, Topic
from .verdict.sections import TOPIC as VERDICT
from .verdict.steps import Verdict, verdict

AS_CHOSEN = "As chosen in the study"
"""The title of a chapter's last section, when the study chooses another view than the verdict rests on."""


@dataclass(frozen=True)
class Chapter:
    """One topic in the report's appendix: the blocks of its main finding, and those of each section by title."""

    topic: Topic
    finding: list[Block]
    sections: dict[str, list[Block]]


class Analysis(Pipeline):
    """A pipeline that also gives the verdict, the result tables and the report's content, each when it is asked for."""

    def verdict(self) -> Verdict:
        return verdict(self)

    def require_defaults(self) -> None:
        """Raise `InputError` if the study asks for a comparison and the panel has no defaults.

        The pages do not call this, since they show such a panel to help the analyst mend it.
        """
        for finding in input_findings(self):
            if finding.check == "no_defaults" and self.study.methods:
                cure = "To score the panel without testing, switch off every method."
                raise InputError(f"{finding.message} {cure}", finding.remedies, (*finding.keys, "methods"))

    @cached_property
    def computed(self) -> list[tuple[ResultTable, pd.DataFrame]]:
        """Every result table of the study's methods, with its declaration. Tables that do not apply are left out."""
        self.require_defaults()
        self.all_scores()
        topics = self.topics()
        # The verdict rests on the other topics. Started last, it finds their steps done and does not wait for them.
        order = sorted(topics, key=lambda topic: topic is VERDICT)
        by_topic = dict(zip(order, side_by_side(self._tables_of, order), strict=True))
        return [table for topic in topics for table in by_topic[topic]]

    def _tables_of(self, topic: Topic) -> list[tuple[ResultTable, pd.DataFrame]]:
        computed = []
        with stage(f"Computing {topic.name}"):
            for table in topic.tables:
                if table.step:
                    with suppress(NotApplicable):
                        computed.append((table, table.step(self)))
        return computed

    def tables(self) -> dict[str, pd.DataFrame]:
        return {table.name: frame for table, frame in self.computed}

    def paper(self) -> list[tuple[Part, list[Block]]]:
        """Each chosen part of the committee's paper with its blocks, in the views that the verdict rests on."""
        return self._paper

    @cached_property
    def _paper(self) -> list[tuple[Part, list[Block]]]:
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
        """The topics that are switched on and can have a chapter in the report's appendix."""
        return [topic for topic in self.topics() if topic.finding]

    def chapters(self) -> list[Chapter]:
        """The chapters of the report's appendix, without those that are left out or have nothing to say."""
        chosen = [topic for topic in self.appendix_topics() if topic.name not in self.study.report.leave_out]
        return [chapter for chapter in map(self.chapter, chosen) if chapter.finding]

    def chapter(self, topic: Topic) -> Chapter:
        """A topic's chapter, in the view that the verdict rests on. Any other chosen view comes last."""
        assert topic.finding
        changes = topic.verdict_view(self)
        pipeline = self
        if changes:
            pipeline = self.edited(changes)
        finding = _printed(topic.finding, pipeline, [])
        sections = {title: _printed(section, pipeline, finding) for title, section in topic.sections.items()}
        if changes:
            opening_sections = [topic.finding, *topic.sections.values()][:2]
            sections[AS_CHOSEN] = [block for section in opening_sections for block in _printed(section, self, finding)]
        return Chapter(topic, finding, {title: blocks for title, blocks in sections.items() if blocks})

    def topics(self) -> list[Topic]:
        """The topics whose method is switched on."""
        return [topic for topic in TOPICS if topic.is_on(self)]


def _printed(section: Section, pipeline: Pipeline, already_printed: list[Block]) -> list[Block]:
    """A section's blocks as the report prints them, without repeats. If it does not apply, they end with the reason."""
    blocks: list[Block] = []
    try:
        blocks.extend(on_paper(section(pipeline)))
    except NotApplicable as stop:
        blocks.append(stop.reason)
    return [block for block in blocks if block not in already_printed]


def open_study(panel: GivenPanel, study: GivenStudy) -> Analysis:
    """Read a panel and a study, as the command and `defaultlab.run` are given them, and check the panel."""
    files, given = read_inputs(panel, study)
    analysis = Analysis(files, given.unattended())
    # Once it is checked, the panel has its own copy of what it needs, and this study will not build another.
    input_findings(analysis)
    analysis.table().forget_numbers()
    return analysis
