"""What a model's inputs looked like at development, and how far a new file has moved from that."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field
from scipy.special import chdtri

from ..arrays import Floats, Ints
from ..errors import Finding
from ..evaluation.lights import LightLimits
from ..evaluation.stability import population_stability
from ..models.fitted import Column
from ..models.storage import CountVector, FiniteVector, Number, Storable, require
from ..reading.cells import Labels
from ..stats.significance import LEVEL
from ..words import count, number, quoted
from .scale import count_below

_DECILES = np.arange(1, 10) / 10
_CHANGED_UNIT = 50
"""A median that is this many times larger or smaller points to another unit. Per cent for fractions gives about 100."""
_FEW_ROWS = 20
_MAX_ROWS_FOR_MEDIAN = 50_000


@dataclass(frozen=True, eq=False)
class Profile(Storable):
    """The distribution of one input in the development rows."""

    label: str
    typical: Number | str | None
    """The median, or the commonest category. It is None if the input was blank throughout."""
    deciles: FiniteVector
    """The distinct deciles of a numeric input. A value on a decile belongs to the bin below it."""
    categories: tuple[str, ...] | None
    """The categories of a text input, or None for a numeric one."""
    counts: CountVector
    """The rows in each bin, and then the blank rows. A text input's last bin is for categories that were never seen."""

    @classmethod
    def of(cls, label: str, column: Column) -> Self:
        """Describe an input, given its values in the development rows."""
        if isinstance(column, Labels):
            seen = column.without(column.counts == 0)
            categories = tuple(map(str, seen.names))
            commonest = categories[seen.counts.argmax()] if categories else None
            return cls(label, commonest, np.empty(0), categories, _category_counts(categories, seen))
        finite = column[np.isfinite(column)].astype(np.float64)
        if not len(finite):
            return cls(label, None, np.empty(0), None, _bin_counts(np.empty(0), column))
        deciles = np.unique(np.quantile(finite, _DECILES))
        return cls(label, float(np.median(finite)), deciles, None, _bin_counts(deciles, column))

    def counts_in(self, column: Column) -> Ints:
        """Count another file's values in the same bins as `counts`."""
        if isinstance(column, Labels):
            return _category_counts(self.categories or (), column)
        return _bin_counts(self.deciles, column)

    def describes(self, column: Column) -> bool:
        """Return whether the column is of the same type as this input, numbers or text."""
        return isinstance(column, Labels) == (self.categories is not None)

    def validate(self) -> None:
        bins = len(self.deciles) if self.categories is None else len(self.categories)
        require(len(self.counts) == bins + 2 and self.counts.any(), "the counts of an input do not match its bins")
        are_deciles = len(self.deciles) <= len(_DECILES) and (self.deciles[1:] > self.deciles[:-1]).all()
        require(are_deciles, "the deciles of an input are not at most nine rising values")
        is_of_its_type = self.typical is None or isinstance(self.typical, str) == (self.categories is not None)
        require(is_of_its_type, "the typical value of an input is of the wrong type")


@dataclass(frozen=True, eq=False)
class Magnitude(Storable):
    """How large the cells of one field or column were at development, whatever their sign, and leaving out zeros."""

    median: Annotated[Number, Field(gt=0)]
    low: Number
    high: Number
    """The 1st and the 99th percentile."""

    @classmethod
    def of(cls, values: Floats) -> Self | None:
        """Measure these values. Return None if all of them are zero or blank."""
        sizes = _sizes(values)
        if not len(sizes):
            return None
        return cls(*np.quantile(sizes, [0.5, 0.01, 0.99]).tolist())

    def change_in(self, values: Floats) -> float | None:
        """Return how many times larger these values are, if that points to another unit, and otherwise None."""
        sizes = _sizes(values[:: len(values) // _MAX_ROWS_FOR_MEDIAN + 1])
        if not len(sizes):
            return None
        median = float(np.median(sizes))
        # A few borrowers may simply be very small or very large ones.
        if len(sizes) < _FEW_ROWS and self.low <= median <= self.high:
            return None
        if self.median / _CHANGED_UNIT < median < self.median * _CHANGED_UNIT:
            return None
        return median / self.median


def input_stability(profiles: Mapping[str, Profile], counts: Mapping[str, Ints], limits: LightLimits) -> pd.DataFrame:
    """Return the table `input_stability`, given the new file's counts in the bins of each input."""
    rows = []
    for name, now in counts.items():
        then = profiles[name].counts
        psi = float(population_stability(then.astype(np.float64), now.astype(np.float64)))
        bins = np.count_nonzero(then + now)
        chance = chdtri(max(bins - 1, 1), LEVEL) * (1 / then.sum() + 1 / now.sum())
        light = "green"
        if psi > chance and psi >= limits.amber_stability:
            light = "red" if psi >= limits.red_stability else "amber"
        rows.append((name, psi, light, now[-1] / now.sum(), then[-1] / then.sum(), chance, profiles[name].label))
    columns = ["factor", "psi", "light", "share_blank", "share_blank_development", "psi_chance", "label"]
    return pd.DataFrame(rows, columns=columns)


def changed_units(changes: Mapping[str, float], rows: int) -> Iterator[Finding]:
    """Yield a finding for the columns whose values have grown, and one for those that have shrunk.

    `changes` says for each column how many times its development median its median is.
    """
    larger = {column: times for column, times in changes.items() if times > 1}
    smaller = {column: 1 / max(times, 1e-300) for column, times in changes.items() if times < 1}
    for direction, changed in (("larger", larger), ("smaller", smaller)):
        if not changed:
            continue
        times = float(f"{np.median(list(changed.values())):.2g}")
        message = (
            f"The values of {quoted(changed)} are typically about {number(times)} times {direction} than in the "
            "development data. The money unit or the scale has probably changed, and the PDs may then be wrong."
        )
        advice = "Convert the values, or give a study with this file's units."
        yield Finding(
            "units", next(iter(changed)), rows, message, serious=True, keys=("data.money_unit", "units"), advice=advice
        )


def unseen_categories(name: str, profile: Profile, labels: Labels, pds: Floats) -> Iterator[Finding]:
    """Yield a finding if a text input has categories that the development rows did not have."""
    unseen = _is_unseen(profile.categories or (), labels) & (labels.counts > 0)
    rows = int(labels.counts[unseen].sum())
    if not rows:
        return
    effect = "The model has learnt nothing about them, so the PDs of those rows are less reliable."
    if np.isnan(pds[labels.per_row(unseen, False)]).all():
        effect = "Those rows get no PD."
    message = (
        f'"{name}" has categories that the model has never seen, in {count(rows, "row")}: '
        f"{quoted(map(str, labels.names[unseen]))}. {effect}"
    )
    advice = f"Check their spelling against the development categories, which are {quoted(profile.categories or ())}."
    yield Finding("unseen_categories", name, rows, message, serious=rows > len(labels.codes) / 10, advice=advice)


def _sizes(values: Floats) -> Floats:
    sizes: Floats = np.abs(values[np.isfinite(values) & (values != 0)])
    return sizes


def _bin_counts(deciles: Floats, values: Floats) -> Ints:
    counts = np.bincount(count_below(deciles, values), minlength=len(deciles) + 2)
    blanks = np.count_nonzero(np.isnan(values))
    counts[0] -= blanks
    counts[-1] = blanks
    return counts


def _category_counts(categories: tuple[str, ...], labels: Labels) -> Ints:
    by_name = dict(zip(map(str, labels.names), labels.counts.tolist(), strict=True))
    unseen = labels.counts[_is_unseen(categories, labels)].sum()
    return np.array([*(by_name.get(name, 0) for name in categories), unseen, np.count_nonzero(labels.codes < 0)])


def _is_unseen(categories: tuple[str, ...], labels: Labels) -> np.ndarray:
    known = set(categories)
    return np.array([str(name) not in known for name in labels.names], dtype=bool)
