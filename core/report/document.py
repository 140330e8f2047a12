"""`report.html`: one file that opens offline, leads with a one-page summary, and prints to A4."""

import json
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from ..errors import NotApplicable
from ..study.results import Results
from ..study.sentences.discrimination import AREAS
from ..work import stage
from .figures.discrimination import areas
from .figures.look import Palette
from .provenance import SIMULATED, provenance, stand_ins
from .sections import Grid, sections

_SUMMARY_MODELS = 6


def report(results: Results) -> bytes:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters["kind"] = lambda block: type(block).__name__
    templates.filters["drawing"] = lambda figure: json.loads(figure.to_json())
    with stage("Writing the report"):
        palette, verdict = Palette(model.name for model in results.study.models), results.verdict()
        parts = sections(results, palette)
        result = results.discrimination.matched() if results.study.methods else NotApplicable("")
        shown = [term for part in parts for block in part.blocks if isinstance(block, Grid) for term in block.terms]
        page = templates.get_template("report.html").render(
            file_name=results.files.name,
            simulated=SIMULATED if results.files.simulated else "",
            verdict=verdict,
            summary_chart=None if isinstance(result, NotApplicable) else areas(result, palette, 190, _SUMMARY_MODELS),
            about_chart=AREAS,
            sections=parts,
            glossary={term.heading: term.help for term in reversed(shown) if term.help and term.heading not in palette},
            provenance=provenance(results),
            stand_ins=stand_ins(results),
            study=results.study.to_toml(),
            plotly=get_plotlyjs(),
        )
    return page.encode()
