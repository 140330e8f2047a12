"""Every table of a run, with its title and its terms."""

from dataclasses import dataclass
from importlib import import_module

import pandas as pd

from ..study.results import Results
from .terms.firms import terms_for
from .terms.term import Term, Terms, term_of


@dataclass(frozen=True, eq=False)
class Exhibit:
    name: str
    title: str
    table: pd.DataFrame
    terms: Terms

    def columns(self) -> list[Term]:
        return [term_of(column, values, self.terms) for column, values in self.table.items()]


def exhibits(results: Results) -> list[Exhibit]:
    found = []
    for topic, tables in results.tables_by_topic.items():
        module = import_module(f".terms.{topic}", __package__)
        terms = terms_for(model.name for model in results.study.models) if topic == "firms" else module.TERMS
        found += [Exhibit(name, module.TITLES[name], table, terms) for name, table in tables.items()]
    return found
