"""Do the predicted probabilities of default match the defaults that followed?"""

from typing import Self

from pydantic import Field, model_validator

from ..settings import Settings


class CalibrationSettings(Settings):
    """The `[calibration]` table of a study. The limits of the traffic lights are conventions, not rules."""

    horizon_months: int | None = Field(default=None, ge=1, le=600)
    """Left out, the study's own."""
    remap: bool = False
    """Map every score to a PD, also where the model has a probability of its own."""
    grades: int = Field(default=10, ge=3, le=30)
    asset_correlation: float = Field(default=0.05, ge=0, le=0.5)
    amber_p_value: float = Field(default=0.05, gt=0, lt=0.5)
    red_p_value: float = Field(default=0.01, gt=0, lt=0.5)
    amber_stability: float = Field(default=0.10, gt=0)
    red_stability: float = Field(default=0.25, gt=0)

    @model_validator(mode="after")
    def _amber_comes_before_red(self) -> Self:
        if self.red_p_value > self.amber_p_value:
            raise ValueError("red_p_value is above amber_p_value, so red would come before amber. Lower it.")
        if self.red_stability < self.amber_stability:
            raise ValueError("red_stability is below amber_stability, so red would come before amber. Raise it.")
        return self
