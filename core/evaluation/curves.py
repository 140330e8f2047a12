"""What each cut-off would catch and what it would cost: ROC and CAP curves, and the tables read from them."""

from dataclasses import dataclass
from itertools import combinations, pairwise
from typing import Literal

import numpy as np
import pandas as pd

from ..arrays import Floats, Ints
from ..stats.auc import RocSteps
from ..stats.significance import Z_95
from ..work import cached_property
from .sample import Sample

Axis = Literal["share_of_survivors", "share_of_rows"]
"""The horizontal axis of a curve. The share of survivors gives the ROC curve, and that of rows the CAP curve."""

_POINTS = 400
_BAND_POINTS = 40
_TOLERANCE = 1e-12


@dataclass(frozen=True, eq=False)
class Curve:
    """One model's ROC or CAP curve, as the counts at its corners.

    `rows` and `defaults` are the cumulative numbers that are refused as the cut-off moves down from the riskiest row.
    """

    sample: Sample
    model: str
    rows: Ints
    defaults: Ints

    @classmethod
    def of(cls, sample: Sample, model: str) -> "Curve":
        """Build the curve of the model with this name on the sample's rows."""
        steps = RocSteps.of(sample.ranks(model), sample.outcome)
        rows, first = np.unique(np.concatenate([[0], steps.corners, [sample.size]]), return_index=True)
        return cls(sample, model, rows, np.append(0, np.cumsum(steps.events)).repeat(2)[first])

    def defaults_among(self, rows: Ints) -> Ints:
        """Return the number of defaults among the riskiest `rows` rows. No count in `rows` may split a tie."""
        return self.defaults[np.searchsorted(self.rows, rows, side="right") - 1]

    @cached_property
    def true_positive_rate(self) -> Floats:
        return np.divide(self.defaults, self.sample.defaults, dtype=np.float64)

    def along(self, axis: Axis) -> Floats:
        """Return the share of all rows, or of survivors, that is refused at each corner."""
        refused = self.rows if axis == "share_of_rows" else self.rows - self.defaults
        return np.divide(refused, int(refused[-1]), dtype=np.float64)

    def kolmogorov_smirnov(self) -> float:
        return float(np.abs(self.true_positive_rate - self.along("share_of_survivors")).max())


def points(curves: tuple[Curve, ...]) -> pd.DataFrame:
    """Return a few hundred points for drawing each curve, evenly spaced along it. A long step keeps both its ends."""
    parts = []
    for curve in curves:
        survivors = curve.along("share_of_survivors")
        length = np.sqrt(survivors) + curve.true_positive_rate
        after = np.searchsorted(length, np.linspace(0, 2, _POINTS))
        kept = np.unique(np.concatenate([after, after - 1]).clip(0, len(length) - 1))
        shares = {"share_of_rows": curve.along("share_of_rows"), "share_of_survivors": survivors}
        shares["share_of_defaults"] = curve.true_positive_rate
        parts.append(pd.DataFrame({"model": curve.model} | {name: share[kept] for name, share in shares.items()}))
    return pd.concat(parts, ignore_index=True)


@dataclass(frozen=True, eq=False)
class FirmMoments:
    """The sums over firms from which a curve's firm-clustered confidence band is computed.

    `cuts` are numbers of refused rows. At each cut a firm has four counts: its refused rows, its refused defaults, all
    its rows and all its defaults. `products` has the shape (cuts, 4, 4), and holds the products of each two counts,
    summed over firms.
    """

    curve: Curve
    cuts: Ints
    products: Floats

    @classmethod
    def of(cls, curve: Curve) -> "FirmMoments":
        sample = curve.sample
        ranks = sample.ranks(curve.model)
        firm = sample.classes.cluster
        wanted = np.ceil(np.linspace(0, 1, _BAND_POINTS + 1)[1:] ** 2 * sample.size).astype(ranks.ends.dtype)
        cuts = np.append(0, np.unique(ranks.ends[np.searchsorted(ranks.ends, wanted)]))
        counts = np.zeros((4, firm[-1] + 1))
        counts[2:] = np.bincount(firm), np.bincount(firm, sample.outcome)
        products = np.zeros((len(cuts), 4, 4))
        for at, (start, stop) in enumerate(pairwise(cuts), 1):
            rows = ranks.order[start:stop]
            refused = firm.take(rows)
            np.add.at(counts[0], refused, 1.0)
            np.add.at(counts[1], refused[sample.outcome.take(rows)], 1.0)
            products[at] = counts @ counts.T
        return cls(curve, cuts, products)


def band(moments: FirmMoments, axis: Axis) -> pd.DataFrame:
    """Return a pointwise 95% confidence band for a curve, clustered by firm.

    A firm moves a point of the curve in two ways: through its own defaults, and by shifting the cut-off, which counts
    in proportion to the curve's slope. The variance of those moves gives an effective number of defaults, and Wilson's
    interval keeps the band between 0 and 1.
    """
    curve, cuts = moments.curve, moments.cuts
    sample = curve.sample
    true_positives = curve.defaults_among(cuts)
    # The horizontal axis counts survivors alone on a ROC curve, and all rows on a CAP curve.
    is_roc = int(axis == "share_of_survivors")
    m = sample.defaults
    n = sample.size - is_roc * sample.defaults
    x = (cuts - is_roc * true_positives) / n
    y = true_positives / m
    slope = np.gradient(y) / np.maximum(np.gradient(x), 1 / sample.size)
    per_row = -slope / n
    per_default = 1 / m + is_roc * slope / n
    weights = np.column_stack([per_row, per_default, -x * per_row, -y / m + is_roc * x * per_row])
    variance = np.einsum("ci,cij,cj->c", weights, moments.products, weights)
    inside = (y > 0) & (y < 1) & (variance > _TOLERANCE / m)
    size = np.divide(y * (1 - y), variance, out=np.full(len(y), float(sample.defaulting_firms)), where=inside)
    centre = (size * y + Z_95**2 / 2) / (size + Z_95**2)
    half = Z_95 * np.sqrt(size * y * (1 - y) + Z_95**2 / 4) / (size + Z_95**2)
    low, high = np.where(x < 1, centre - half, y), np.where(x > 0, centre + half, y)
    return pd.DataFrame(
        {"model": curve.model, "axis": axis, "share": x, "share_of_defaults": y, "low": low.clip(0), "high": high}
    )


@dataclass(frozen=True, eq=False)
class Dominance:
    """Whether one ROC curve lies above another everywhere.

    `table` has a row for each pair of models, and `crossings` a row for each point at which two curves cross.
    """

    table: pd.DataFrame
    crossings: pd.DataFrame


def dominance(curves: tuple[Curve, ...]) -> Dominance:
    """Find for each pair of ROC curves whether one is always above the other, and where they cross."""
    pairs, crossings = [], []
    for a, b in combinations(curves, 2):
        x, lead = _height_above(a, b)
        apart = np.flatnonzero(np.abs(lead) > _TOLERANCE)
        turns = np.flatnonzero(np.diff(np.sign(lead[apart])))
        before = apart[turns]
        at = x[before] + (x[before + 1] - x[before]) * lead[before] / (lead[before] - lead[before + 1])
        above = None
        if len(apart) and not len(turns):
            above = a.model if lead[apart[0]] > 0 else b.model
        a_ahead = np.diff(x) @ (np.sign(lead.round(12))[1:] + np.sign(lead.round(12))[:-1] > 0)
        pairs.append((a.model, b.model, above, len(turns), a_ahead))
        after = [b.model if was_a else a.model for was_a in lead[before] > 0]
        crossings += [(a.model, b.model, share, leader) for share, leader in zip(at, after, strict=True)]
    return Dominance(
        pd.DataFrame(pairs, columns=["model_a", "model_b", "always_above", "crossings", "share_a_above"]),
        pd.DataFrame(crossings, columns=["model_a", "model_b", "share_of_survivors", "above_after"]),
    )


def _height_above(a: Curve, b: Curve) -> tuple[Floats, Floats]:
    """Return the share of survivors at the corners of both ROC curves, and how far `a` lies above `b` there.

    The curves are compared after a turn of 45°, which makes a curve with vertical steps a function.
    """
    along_a, along_b = (curve.along("share_of_survivors") + curve.true_positive_rate for curve in (a, b))
    along = np.union1d(along_a, along_b)
    y_a, y_b = np.interp(along, along_a, a.true_positive_rate), np.interp(along, along_b, b.true_positive_rate)
    return along - (y_a + y_b) / 2, y_a - y_b


def deciles(curves: tuple[Curve, ...]) -> pd.DataFrame:
    """Count the defaults in each tenth of the rows under each model. Decile 1 is the riskiest."""
    parts = []
    for curve in curves:
        sample = curve.sample
        decile = sample.ranks(curve.model).groups(10)
        rows, defaults = (np.bincount(part, minlength=11)[1:] for part in (decile, decile[sample.outcome]))
        counts = {"model": curve.model, "decile": np.arange(1, 11), "rows": rows, "defaults": defaults}
        shares = {"share_of_defaults": defaults / sample.defaults, "caught": np.cumsum(defaults) / sample.defaults}
        parts.append(pd.DataFrame(counts | shares))
    return pd.concat(parts, ignore_index=True)


def classification(curves: tuple[Curve, ...], cut_off: float) -> pd.DataFrame:
    """Count each model's errors if the riskiest share `cut_off` of the rows is refused.

    A type I error lends to a firm that defaults, and a type II error refuses a survivor.
    """
    table = []
    for curve in curves:
        sample = curve.sample
        refused = sample.ranks(curve.model).percentile() < cut_off
        true_positives = np.count_nonzero(refused & sample.outcome)
        survivors = sample.size - sample.defaults
        false_positives = np.count_nonzero(refused) - true_positives
        false_negatives = sample.defaults - true_positives
        table.append(
            {
                "model": curve.model,
                "cut_off": cut_off,
                "defaults_refused": true_positives,
                "defaults_accepted": false_negatives,
                "survivors_refused": false_positives,
                "survivors_accepted": survivors - false_positives,
                "type_1_error": false_negatives / sample.defaults,
                "type_2_error": false_positives / survivors,
                "kolmogorov_smirnov": curve.kolmogorov_smirnov(),
            }
        )
    return pd.DataFrame(table)
