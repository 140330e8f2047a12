"""Every table of a run, with its title and its terms."""

from dataclasses import dataclass
from importlib import import_module

import pandas as pd

from ..study.results import Results
from .terms.firms import by_model
from .terms.models import A_COLUMN_A_MODEL
from .terms.term import NUMBER, Term, Terms, term_of


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    title: str
    table: pd.DataFrame
    terms: Terms

    def columns(self) -> list[Term]:
        return [term_of(column, values, self.terms) for column, values in self.table.items()]


def exhibits(results: Results) -> list[Exhibit]:
    models, found = [model.name for model in results.study.models], []
    named = {name: Term(name, NUMBER) for name in models}
    for topic, tables in results.tables_by_topic.items():
        module = import_module(f".terms.{topic}", __package__)
        terms = {**module.TERMS, **by_model(models)}
        found += [
            Exhibit(name, module.TITLES[name], table, terms | named if name in A_COLUMN_A_MODEL else terms)
            for name, table in tables.items()
        ]
    return found
