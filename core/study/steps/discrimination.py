"""The steps of the Discrimination page."""

from dataclasses import dataclass

import pandas as pd

from ...errors import NotApplicable
from ...evaluation import curves, views
from ...evaluation.discrimination import Discrimination, discriminate
from ...evaluation.sample import Sample
from .topic import Topic, applicable


@dataclass(frozen=True, eq=False)
class Viewed:
    """Discrimination in one view. Models on their own samples have no tests."""

    result: Discrimination
    curves: tuple[curves.Curve, ...]


class DiscriminationSteps(Topic):
    def matched(self) -> Discrimination | NotApplicable:
        """On the whole matched sample: what the verdict reads."""
        return self.on_sample(discriminate)

    def ranking(self) -> list[str]:
        """The compared models from the highest AUC down, or none where there is nothing to compare."""
        result = self.matched()
        return [] if isinstance(result, NotApplicable) else result.ranking

    def view(self) -> views.View:
        return self.pipeline.study.discrimination.view()

    def viewed(self, view: views.View) -> Viewed | NotApplicable:
        cached = self.pipeline.cached
        samples: tuple[Sample, ...] | NotApplicable
        if view == views.View():
            sample = self.pipeline.sample()
            samples = sample if isinstance(sample, NotApplicable) else (sample,)
        else:
            samples = cached(views.samples_in, view, self.pipeline.panel(), self.pipeline.all_scores())
        if isinstance(samples, NotApplicable):
            return samples
        return cached(_viewed, samples, tuple(cached(discriminate, sample) for sample in samples))

    def points(self, viewed: Viewed) -> pd.DataFrame:
        return self.pipeline.cached(curves.points, viewed.curves)

    def bands(self, viewed: Viewed, axis: curves.Axis) -> pd.DataFrame:
        cached = self.pipeline.cached
        bands = [cached(curves.band, cached(curves.FirmMoments.of, curve), axis) for curve in viewed.curves]
        return pd.concat(bands, ignore_index=True)

    def dominance(self, viewed: Viewed) -> curves.Dominance:
        return self.pipeline.cached(curves.dominance, viewed.curves)

    def deciles(self, viewed: Viewed) -> pd.DataFrame:
        return self.pipeline.cached(curves.deciles, viewed.curves)

    def classification(self, viewed: Viewed) -> pd.DataFrame:
        return self.pipeline.cached(curves.classification, viewed.curves, self.pipeline.study.discrimination.cut_off)

    def by_period(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(views.by_period)

    def by_segment(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(views.by_segment)

    def by_horizon(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(views.by_horizon)

    def by_view(self) -> pd.DataFrame | NotApplicable:
        return self.on_sample(views.by_view)

    def other_samples(self) -> views.OtherSamples | NotApplicable:
        return self.on_sample(views.other_samples)

    def tables(self) -> dict[str, pd.DataFrame]:
        others = self.other_samples()
        if isinstance(others, NotApplicable):
            return {}
        tables = self._tables_in(views.View()) | applicable(
            auc_by_period=self.by_period(),
            auc_by_segment=self.by_segment(),
            auc_by_horizon=self.by_horizon(),
            auc_by_view=self.by_view(),
            auc_by_sample=others.own,
            auc_pairwise=others.pairwise,
        )
        if self.view() != views.View():
            tables |= {f"view_{name}": table for name, table in self._tables_in(self.view()).items()}
        return tables

    def _tables_in(self, view: views.View) -> dict[str, pd.DataFrame]:
        viewed = self.viewed(view)
        if isinstance(viewed, NotApplicable):
            return {}
        dominance = self.dominance(viewed)
        return {
            "discrimination": viewed.result.table,
            "auc_tests": viewed.result.tests,
            "curves": self.points(viewed),
            "curve_bands": pd.concat([self.bands(viewed, "share_of_survivors"), self.bands(viewed, "share_of_rows")]),
            "dominance": dominance.table,
            "crossings": dominance.crossings,
            "deciles": self.deciles(viewed),
            "classification": self.classification(viewed),
        }


def _viewed(samples: tuple[Sample, ...], results: tuple[Discrimination, ...]) -> Viewed:
    table = pd.concat([result.table for result in results], ignore_index=True)
    joined = Discrimination(table, results[0].tests, any(result.too_few_defaults for result in results))
    return Viewed(joined, tuple(curves.Curve.of(sample, name) for sample in samples for name in sample.names))
