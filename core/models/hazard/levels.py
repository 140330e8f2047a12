"""Dummy variables for a text covariate, for the firm's age or for the period."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
from pydantic import Field

from ...arrays import Bools, Ints
from ...errors import NotApplicable, Remedy
from ...reading.cells import Labels
from ...settings import nearest
from ...words import count, listing
from ..storage import Count, FiniteVector, Storable, require
from .variables import OPEN_END, ORDERED_INPUTS

MAX_TEXT_LEVELS = 100
MAX_STEPS = 250

_BLANK_LEVEL = "(blank)"


@dataclass(frozen=True, eq=False)
class Dummies(Storable):
    """The levels of one text input, grouped into the terms of a regression on the evidence of the training rows."""

    name: str
    ordered: bool
    """Whether the levels are the baseline's ages or periods."""
    terms: Annotated[tuple[str, ...], Field(min_length=2, max_length=MAX_STEPS)]
    """The name of each group of levels. The first is the reference, which has no dummy."""
    term_of_level: dict[str, Count]
    """The position in `terms` of each level, by its label."""
    term_of_unseen: Count | None
    """The position in `terms` of any other level, or None if a row with such a level cannot be scored."""
    term_of_blank: Count | None
    """The position in `terms` of a blank, or None if a row with a blank cannot be scored."""
    shares: FiniteVector
    """The share of the training rows in each of the `terms`."""

    def positions(self, labels: Labels) -> Ints:
        """Return each row's position in `terms`, and -1 for a row that cannot be scored."""
        of_names = [self.term_of_level.get(str(name), self.term_of_unseen) for name in labels.names]
        by_code = [-1 if position is None else position for position in (*of_names, self.term_of_blank)]
        return np.array(by_code, dtype=np.int16)[labels.codes]

    def columns(self, labels: Labels) -> dict[str, Bools]:
        """Return the dummy of each term but the reference."""
        positions = self.positions(labels)
        return {term: positions == position for position, term in enumerate(self.terms) if position}

    def all_at(self, position: int, rows: int) -> dict[str, Bools]:
        """Return the dummies as they would be if all of so many rows were in the term at `position`."""
        return {term: np.broadcast_to(other == position, rows) for other, term in enumerate(self.terms) if other}

    def validate(self) -> None:
        positions = [*self.term_of_level.values(), self.term_of_unseen or 0, self.term_of_blank or 0]
        require(max(positions) < len(self.terms), "a category belongs to a term that does not exist")
        require(len(self.shares) == len(self.terms), "the categories' shares do not match their terms")


@dataclass(frozen=True, eq=False)
class _Grouping:
    terms: list[str]
    term_of_code: Ints
    term_of_unseen: int | None


def merging_remedy(merge_below: int) -> Remedy:
    """Return the remedy that merges more of the sparse levels than `merge_below` does."""
    least = max(5, 2 * merge_below)
    return Remedy(f"Merge levels with fewer than {least} defaults", {"merge_below": least})


def learn_dummies(
    name: str,
    labels: Labels,
    events: Ints,
    merge_below: int,
    reference: str | None = None,
    *,
    ordered: bool = False,
    blank_is_level: bool = False,
) -> Dummies:
    """Group the levels of the training rows into terms. Only with `blank_is_level` may `labels` have blanks.

    `events` is 0 for a survivor, and numbers the kinds of event from 1. A level with fewer than `merge_below` events of
    any kind is merged with others.
    """
    levels = [str(level) for level in labels.names]
    codes = labels.codes.astype(np.int64)
    if blank_is_level:
        codes[codes < 0] = len(levels)
        levels.append(_BLANK_LEVEL)
    event_kinds = int(events.max()) + 1
    counts = np.bincount(codes * event_kinds + events, minlength=len(levels) * event_kinds).reshape(-1, event_kinds)
    sizes = counts.sum(axis=1)

    if ordered:
        title, limit = ORDERED_INPUTS[name], MAX_STEPS
        grouping = _join_neighbours(title, levels, counts, merge_below)
    else:
        title, limit = name, MAX_TEXT_LEVELS
        grouping = _pool_sparse_levels(title, levels, counts, merge_below, reference)
    if len(grouping.terms) < 2:
        merged = " once its sparse levels are merged" if np.count_nonzero(sizes) > 1 else ""
        raise NotApplicable(
            f"{title} is constant in these rows{merged}, so it explains nothing.", advice="Leave it out."
        )
    if len(grouping.terms) > limit:
        raise NotApplicable(
            f"{title} has {count(len(grouping.terms), 'level')}, and the limit for dummies is {limit}.",
            (merging_remedy(merge_below),),
            ("models.merge_below",),
            advice="Merge its sparse levels, or leave it out.",
        )

    # An age that no training row has still belongs to the step around it.
    known_codes = [code for code in range(len(labels.names)) if ordered or sizes[code]]
    return Dummies(
        name=name,
        ordered=ordered,
        terms=tuple(grouping.terms),
        term_of_level={levels[code]: int(grouping.term_of_code[code]) for code in known_codes},
        term_of_unseen=grouping.term_of_unseen,
        term_of_blank=int(grouping.term_of_code[-1]) if blank_is_level else None,
        shares=np.bincount(grouping.term_of_code, sizes) / len(events),
    )


def _has_enough(counts: Ints, least: int) -> Bools:
    """Return whether the counts on the last axis include a survivor and at least `least` events of every kind."""
    return np.asarray((counts[..., 0] > 0) & (counts[..., 1:].min(axis=-1) >= least))


def _join_neighbours(title: str, levels: list[str], counts: Ints, merge_below: int) -> _Grouping:
    """Join neighbouring levels until each step has an event and a survivor, without which its estimate is infinite."""
    steps: list[list[int]] = [[]]
    for code in np.flatnonzero(counts.any(axis=1)).tolist():
        steps[-1].append(code)
        if _has_enough(counts[steps[-1]].sum(axis=0), max(1, merge_below)):
            steps.append([])
    if len(steps) > 1:
        leftover = steps.pop()
        steps[-1] += leftover
    terms = [f"{title} {_span(levels[step[0]], levels[step[-1]])}" for step in steps]
    term_of_code = np.searchsorted([step[0] for step in steps[1:]], np.arange(len(counts)), side="right")
    return _Grouping(terms, term_of_code, term_of_unseen=None)


def _span(first: str, last: str) -> str:
    if first == last:
        return first
    if last.endswith(OPEN_END):
        return first + OPEN_END
    return f"{first}–{last}"


def _pool_sparse_levels(
    title: str, levels: list[str], counts: Ints, merge_below: int, reference: str | None
) -> _Grouping:
    """Put the sparse levels in one pool, which joins the reference if it is still sparse.

    A level that no training row has goes where the sparse levels go, or with the reference if there are none.
    """
    sizes = counts.sum(axis=1)
    base = _reference_code(title, levels, sizes, reference)
    others = (sizes > 0) & (np.arange(len(sizes)) != base)
    sparse = others & ~_has_enough(counts, merge_below) & (merge_below > 0)
    unmerged = [base, *np.flatnonzero(others & ~sparse)]
    terms = [f"{title} = {levels[code]}" for code in unmerged]
    pool = 0
    if sparse.any():
        merged = [levels[code] for code in np.flatnonzero(sparse)]
        if _has_enough(counts[sparse].sum(axis=0), merge_below) and _has_enough(counts[base], 1):
            pool = len(terms)
            terms.append(f"{title} = {listing(merged, 'or', most=3)}")
        else:
            terms[0] = f"{title} = {listing([levels[base], *merged], 'or', most=3)}"
    term_of_code = np.full(len(sizes), pool, dtype=np.intp)
    term_of_code[unmerged] = np.arange(len(unmerged))
    return _Grouping(terms, term_of_code, term_of_unseen=pool)


def _reference_code(title: str, levels: list[str], sizes: Ints, reference: str | None) -> int:
    """Return the code of the level that the analyst named as the reference, or else of the commonest level."""
    if reference is None:
        return int(sizes.argmax())
    seen = {levels[code]: int(code) for code in np.flatnonzero(sizes)}
    folded = {level.casefold(): code for level, code in seen.items()}
    code = seen.get(reference, folded.get(reference.strip().casefold()))
    if code is None:
        cure = nearest(reference, seen) or f" Its levels are {listing(seen)}."
        raise NotApplicable(f'The reference "{reference}" is not a level of {title} in these rows.{cure}')
    return code
