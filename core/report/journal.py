"""Regressions laid out as a journal prints them: a column for each, and each error in brackets under its estimate."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from ..stats.design import INTERCEPT
from ..stats.significance import two_sided
from ..words import fixed, number
from .csv import csv_bytes
from .terms.hazard import FIXED_TERMS, STATISTICS

ERRORS = {"cluster": "Clustered by firm", "white": "White", "plain": "Plain", "shumway": "Shumway's Wald"}
"""The choices of what stands in the brackets."""

_COLUMNS = {"cluster": "se_cluster", "white": "se_white", "plain": "se", "shumway": "wald_shumway"}
_NOTES = {
    "cluster": "Standard errors clustered by firm are in brackets.",
    "white": "White's standard errors, which treat a firm's rows as independent, are in brackets.",
    "plain": "Plain standard errors, which treat a firm's rows as independent, are in brackets.",
    "shumway": "Wald statistics, divided by the mean number of rows per firm, are in brackets.",
}
_LEVELS = (0.05, 0.01, 0.001)
_LATEX = str.maketrans(
    {character: f"\\{character}" for character in "&%$#_{}"}
    # After a row's closing \\, LaTeX would read a bracket or a star as part of that command.
    | {"[": "{[}", "]": "{]}", "*": "{*}", "\\": r"\textbackslash{}", "~": r"\textasciitilde{}"}
    | {"^": r"\textasciicircum{}", "<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "–": "--", "∞": r"$\infty$"}
    | {"²": "$^2$", "σ": r"$\sigma$", "ρ": r"$\rho$", "χ": r"$\chi$", "≥": r"$\geq$", "≤": r"$\leq$", "×": r"$\times$"}
)

Line = tuple[str, ...]


@dataclass(frozen=True)
class Journal:
    """Every line starts with its label. `estimates` and `errors` have one line for each term."""

    headings: Line
    estimates: tuple[Line, ...]
    errors: tuple[Line, ...]
    statistics: tuple[Line, ...]
    note: str

    @property
    def body(self) -> list[Line]:
        return [line for pair in zip(self.estimates, self.errors, strict=True) for line in pair]

    @property
    def compact_body(self) -> list[Line]:
        """One line for each term, with the error beside the estimate."""
        pairs = zip(self.estimates, self.errors, strict=True)
        return [tuple(f"{above} {below}".strip() for above, below in zip(*pair, strict=True)) for pair in pairs]

    def text(self) -> str:
        parts = [[self.headings], self.body, list(self.statistics)]
        widths = [max(map(len, column)) for column in zip(*(line for part in parts for line in part), strict=True)]
        rule = "-" * (sum(widths) + 2 * (len(widths) - 1))

        def padded(line: Line) -> str:
            return "  ".join([line[0].ljust(widths[0]), *map(str.rjust, line[1:], widths[1:])]).rstrip()

        return "\n".join([rule, *(line for part in parts for line in (*map(padded, part), rule)), self.note, ""])

    def csv(self) -> bytes:
        """An error shares its estimate's cell: alone in its brackets, a spreadsheet would read it as negative."""
        statistics = [[cell.replace("−", "-") for cell in line] for line in self.statistics]
        headings = ["Term", *(f"Regression {name}" if name[1:-1].isdecimal() else name for name in self.headings[1:])]
        note = [self.note, *[""] * len(headings[1:])]
        return csv_bytes(pd.DataFrame([*self.compact_body, *statistics, note], columns=headings))

    def latex(self) -> str:
        """A `tabular` that needs no package."""
        head = " & ".join(heading.translate(_LATEX) for heading in self.headings) + r" \\"
        return "\n".join(
            [
                rf"\begin{{tabular}}{{l{'c' * (len(self.headings) - 1)}}}",
                *(r"\hline", head, r"\hline"),
                *map(_latex_line, self.body),
                r"\hline",
                *map(_latex_line, self.statistics),
                *(r"\hline", r"\end{tabular}", ""),
                rf"{{\footnotesize {self.note.translate(_LATEX)}\par}}",
                "",
            ]
        )


def journal(
    coefficients: pd.DataFrame,
    fits: pd.DataFrame,
    key: str,
    error: str = "cluster",
    *,
    label: Callable[[str], str] = str,
    numbered: bool = False,
    stars: bool = True,
) -> Journal:
    """A column for each row of `fits`, which `key` names in both tables. `error` is one of `ERRORS`.

    `coefficients` has a `term`, an `estimate` and its errors. Terms come as they first appear there, the constant last.
    `label` words a term. With too few defaults to call anything significant, switch off `stars`.
    """
    names = list(fits[key])
    rows = coefficients[coefficients[key].isin(names)]
    cells = {
        (name, term): _cell(estimate, spread, error == "shumway", stars)
        for name, term, estimate, spread in rows[[key, "term", "estimate", _COLUMNS[error]]].itertuples(index=False)
    }
    terms = sorted(dict.fromkeys(rows["term"]), key=lambda term: (term in FIXED_TERMS, term == INTERCEPT))
    by_term = {term: [cells.get((name, term), _Cell("", "")) for name in names] for term in terms}
    return Journal(
        ("", *(f"({place})" if numbered else _one_line(name) for place, name in enumerate(names, 1))),
        tuple(
            (FIXED_TERMS.get(term) or _one_line(label(term)), *(cell.estimate for cell in line))
            for term, line in by_term.items()
        ),
        tuple(("", *(cell.error for cell in line)) for line in by_term.values()),
        tuple(
            (term.heading, *map(term.write, fits[column]))
            for column, term in STATISTICS.items()
            if column in fits and fits[column].notna().any()
        ),
        f"{_NOTES[error]} * p < 0.05, ** p < 0.01, *** p < 0.001." if stars else _NOTES[error],
    )


@dataclass(frozen=True)
class _Cell:
    estimate: str
    error: str


def _cell(estimate: float, spread: float, is_wald: bool, stars: bool) -> _Cell:
    if not spread >= 0:
        return _Cell(_rounded(estimate), "")
    if is_wald:
        z, error = math.sqrt(spread), fixed(spread, 2)
    else:
        z, error = estimate / spread if spread else 0.0, _rounded(spread)
    earned = sum(two_sided(z) < level for level in _LEVELS) if stars else 0
    return _Cell(_rounded(estimate) + "*" * earned, f"({error})")


def _rounded(value: float) -> str:
    """Three decimals, unless the covariate's unit makes the coefficient tiny or huge."""
    return fixed(value, 3) if 0.01 <= abs(value) < 1000 else number(value, 2)


def _one_line(text: object) -> str:
    return " ".join(str(text).split())


def _latex_line(line: Line) -> str:
    def starred(cell: str) -> str:
        bare = cell.rstrip("*")
        return bare.translate(_LATEX) + (f"$^{{{cell[len(bare) :]}}}$" if bare != cell else "")

    return " & ".join([line[0].translate(_LATEX), *map(starred, line[1:])]) + r" \\"
