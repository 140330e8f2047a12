"""The declaration of a result table: its name, its title, the step that computes it, and its columns' formats."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import pandas as pd

from ..errors import NotApplicable
from ..study.pipeline import Pipeline
from .blocks import Excerpt
from .formats import COMMON, COUNT, NUMBER, TEXT, YES_NO, ColumnFormats, Format

Step = Callable[[Pipeline], pd.DataFrame]
"""A function that computes a table for a study. It raises `NotApplicable` if the data do not allow the table."""

_BY_TYPE = {"f": NUMBER, "i": COUNT, "u": COUNT, "b": YES_NO}


@dataclass(frozen=True)
class ResultTable:
    """The declaration of one result table. A run writes it if it has a `step`. Otherwise it is only shown.

    A column that is declared as `*.pd` stands for one column for each model, such as `altman.pd`.
    """

    name: str
    title: str
    step: Step | None
    columns: ColumnFormats

    def formats(self, frame: pd.DataFrame) -> dict[str, Format]:
        """The format of each column of `frame`.

        A column that is not declared, such as a model's scores, is headed by its own name and formatted by its type.
        """
        return {column: self._format(str(column), kind.kind) for column, kind in frame.dtypes.items()}

    def show(
        self,
        frame: pd.DataFrame,
        columns: Iterable[str] | None = None,
        *,
        name: str | None = None,
        top: int | None = None,
        formats: Mapping[str, Format] | None = None,
    ) -> Excerpt:
        """A block that shows these `columns` of `frame`, or all of them. `formats` override the declared formats."""
        known = {**self.formats(frame), **(formats or {})}
        return Excerpt(name or self.name, frame, {column: known[column] for column in columns or frame.columns}, top)

    def _format(self, column: str, kind: str) -> Format:
        if column in self.columns:
            return self.columns[column]
        model, _, measure = column.rpartition(".")
        each = self.columns.get(f"*.{measure}")
        if each:
            return Format(f"{model}: {each.heading}", each.style, each.help)
        return Format(column, _BY_TYPE.get(kind, TEXT))


class Tables:
    """The declarations of one topic's tables. `shared` gives the formats of columns that several of them have."""

    def __init__(self, **shared: Format) -> None:
        self.shared: ColumnFormats = {**COMMON, **shared}
        self._tables: list[ResultTable] = []

    def add(self, name: str, title: str, step: Step | None, shared: str = "", /, **own: Format) -> ResultTable:
        """Declare a table. Its columns are the shared ones that `shared` names, separated by spaces, and those in
        `own`.
        """
        table = ResultTable(name, title, step, {column: self.shared[column] for column in shared.split()} | own)
        self._tables.append(table)
        return table

    def __iter__(self) -> Iterator[ResultTable]:
        return iter(self._tables)


def require_rows(frame: pd.DataFrame) -> pd.DataFrame:
    """Return `frame`, or raise `NotApplicable` if it is empty, so that the table is left out."""
    if frame.empty:
        raise NotApplicable("There is nothing to list.")
    return frame


def filled_columns(frame: pd.DataFrame, columns: Iterable[str]) -> list[str]:
    """The names among `columns` that have at least one value in `frame`."""
    return [column for column in columns if frame[column].notna().any()]
