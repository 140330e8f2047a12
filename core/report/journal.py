"""Writes any result table as LaTeX, and a journal-style table of regressions also as plain text or CSV."""

from dataclasses import replace

import pandas as pd

from ..exhibits.blocks import Excerpt, Journal, Line
from .csv import csv_bytes

_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After a row's closing \\, LaTeX would read a bracket or a star as part of that command.
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\\": r"\textbackslash{}", "~": r"\textasciitilde{}"}
    | {"^": r"\textasciicircum{}", "<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "–": "--", "∞": r"$\infty$"}
    | {"²": "$^2$", "σ": r"$\sigma$", "ρ": r"$\rho$", "χ": r"$\chi$", "≥": r"$\geq$", "≤": r"$\leq$", "×": r"$\times$"}
    | {"±": r"$\pm$", "→": r"$\to$", "√": r"$\surd$", "μ": r"$\mu$", "Δ": r"$\Delta$", "—": "---"}
    # An empty line within a cell would end the paragraph, and with it the table.
    | dict.fromkeys(map(chr, range(32)), " ")
)
_MAX_ROWS_ON_PAGE = 45


def as_text(table: Journal) -> str:
    """The table in fixed-width columns, with a rule under the headings, the estimates and the statistics."""
    parts = [[table.headings], table.body, list(table.statistics)]
    widths = [max(map(len, column)) for column in zip(*(line for part in parts for line in part), strict=True)]
    rule = "-" * (sum(widths) + 2 * (len(widths) - 1))

    def padded(line: Line) -> str:
        return "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()

    lines = [rule]
    for part in parts:
        lines += [*map(padded, part), rule]
    return "\n".join([*lines, table.note, ""])


def as_csv(table: Journal) -> bytes:
    """The table as CSV, with each standard error in its estimate's cell.

    A spreadsheet would read an error that stood alone in its brackets as a negative number.
    """
    statistics = [[cell.replace("−", "-") for cell in line] for line in table.statistics]
    headings = ["Term", *(f"Regression {name}" if name[1:-1].isdecimal() else name for name in table.headings[1:])]
    note = [table.note, *[""] * len(headings[1:])]
    return csv_bytes(pd.DataFrame([*table.compact_body, *statistics, note], columns=headings))


def as_latex(table: Journal | Excerpt) -> str:
    """The table as a LaTeX `tabular` that needs no package, or as a `longtable` if it is longer than a page."""
    if isinstance(table, Excerpt):
        return _excerpt_as_latex(table)
    head = " & ".join(heading.translate(_LATEX) for heading in table.headings) + r" \\"
    return "\n".join(
        [
            rf"\begin{{tabular}}{{l{'c' * (len(table.headings) - 1)}}}",
            *(r"\hline", head, r"\hline"),
            *map(_latex_line, table.body),
            r"\hline",
            *map(_latex_line, table.statistics),
            *(r"\hline", r"\end{tabular}", ""),
            rf"{{\footnotesize {table.note.translate(_LATEX)}\par}}",
            "",
        ]
    )


def _excerpt_as_latex(table: Excerpt) -> str:
    """Every row of the table, with the columns, headings and rounding that the page shows."""

    def row(cells: Line) -> str:
        return " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"

    formats = table.columns.values()
    alignment = "".join("r" if format.style.excel else "l" for format in formats)
    head = [r"\hline", row(tuple(format.heading for format in formats)), r"\hline"]
    body = [*map(row, replace(table, top=None).written()), r"\hline"]
    if len(table.frame) <= _MAX_ROWS_ON_PAGE:
        return "\n".join([rf"\begin{{tabular}}{{{alignment}}}", *head, *body, r"\end{tabular}", ""])
    opening = [r"% This table needs \usepackage{longtable}.", rf"\begin{{longtable}}{{{alignment}}}"]
    return "\n".join([*opening, *head, r"\endhead", *body, r"\end{longtable}", ""])


def _latex_line(line: Line) -> str:
    """One row of the `tabular`, with the significance stars as superscripts."""

    def starred(cell: str) -> str:
        bare = cell.rstrip("*")
        stars = cell[len(bare) :]
        return bare.translate(_LATEX) + (f"$^{{{stars}}}$" if stars else "")

    return " & ".join([line[0].translate(_LATEX), *map(starred, line[1:])]) + r" \\"
