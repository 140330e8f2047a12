"""The options of a hazard model and of a blend."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from ...settings import nearest
from ...stats.design import INTERCEPT
from ...stats.links import LinkName
from ..declaration import ModelSpec

Baseline = Literal["trailing_rate", "period", "age"]
Exits = Literal["censored", "pooled", "competing"]
Imputation = Literal["none", "median", "mean"]


class HazardSpec(ModelSpec):
    """The options of a hazard model, which docs/hazard-models.md describes."""

    kind: str = "hazard"
    covariates: tuple[str, ...] = ()
    link: LinkName = "logit"
    winsorize: float = Field(0.01, ge=0, lt=0.5)
    impute: Imputation = "none"
    components: int | None = Field(None, ge=1)
    drop_insignificant: bool = False
    baseline: tuple[Baseline, ...] = ()
    top_age: int = Field(30, ge=1, le=200)
    categorical: tuple[str, ...] = ()
    reference: dict[str, str] = Field(default_factory=dict)
    merge_below: int = Field(0, ge=0)
    exits: Exits = "censored"
    random_effect: bool = False
    firth: bool = False

    def variables(self) -> tuple[str, ...]:
        return self.covariates

    @field_validator("baseline", mode="before")
    @classmethod
    def _one_or_several(cls, given: Any) -> Any:
        parts = [given] if isinstance(given, str) else given
        return [part for part in parts if part != "constant"] if isinstance(parts, list | tuple) else given

    @field_validator("reference", mode="before")
    @classmethod
    def _levels_are_text(cls, given: Any) -> Any:
        return {name: str(level) for name, level in given.items()} if isinstance(given, dict) else given

    @model_validator(mode="after")
    def _covariates_are_consistent(self) -> Self:
        folded = [name.strip().casefold() for name in self.covariates]
        for name, key in zip(self.covariates, folded, strict=True):
            if key == INTERCEPT:
                raise ValueError(f'"{self.name}" already has an intercept. Leave "{name}" out of its covariates.')
            if folded.count(key) > 1:
                raise ValueError(f'"{name}" is twice among the covariates of "{self.name}". List it once.')
        for option, names in (("categorical", self.categorical), ("reference", self.reference)):
            for name in names:
                if name not in self.covariates:
                    cure = nearest(name, self.covariates) or " Add it to them, or leave it out."
                    raise ValueError(f'"{name}" is named as {option}, but is not a covariate of "{self.name}".{cure}')
        return self

    @model_validator(mode="after")
    def _options_go_together(self) -> Self:
        clash = self._clash()
        if clash:
            raise ValueError(f'{clash}. Change the options of "{self.name}".')
        return self

    def _clash(self) -> str | None:
        if self.firth and self.random_effect:
            return "Firth's penalty and a random intercept cannot be combined"
        if self.exits == "competing" and (self.link != "logit" or self.random_effect or self.firth):
            return "Competing risks are a multinomial logit, with no other link, random intercept or Firth's penalty"
        if "period" in self.baseline and "trailing_rate" in self.baseline:
            return "Period dummies already hold the trailing default rate, so the baseline takes only one of them"
        if self.drop_insignificant and self.components is None:
            return "Only principal components can be tested away, so dropping insignificant terms needs components"
        return None


class BlendSpec(HazardSpec):
    """The options of a blend. Its covariates are other models, whose scores enter with higher meaning riskier."""

    kind: str = "blend"
    transform: Literal["none", "normal_scores"] = "none"
    """With `normal_scores`, each score enters by its rank among the training rows, and is not winsorized."""
