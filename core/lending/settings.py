"""The `[lending]` table of a study. The defaults are those of Agarwal and Taffler (2006)."""

from typing import Literal, Self

from pydantic import Field, field_validator

from ..settings import Settings

Pricing = Literal["in_sample", "out_of_time"]
Regime = Literal["mixed", "cut_off", "risk_based"]
"""Blöchlinger and Leippold's (2006) regimes: a cut-off with one flat spread, a spread per grade with no cut-off, or a
mix of both.
"""
LoanSize = Literal["equal", "exposure"]

_BASIS_POINTS = 10_000


class LendingSettings(Settings):
    """The rules of the loan market. Rates and shares are fractions, and spreads are for the study's whole horizon."""

    banks: tuple[str, ...] | None = None
    """The two models that are shown in detail. By default they are the pair that the verdict compares."""
    pricing: Pricing = "out_of_time"
    market_size: float = Field(default=100_000, gt=0, le=1e18)
    """The total of all loans applied for, in millions. All other amounts are then in millions too."""
    own_book: bool = False
    """If true and an exposure is mapped, the exposures set each loan's size and the size of the market."""
    loss_given_default: float = Field(default=0.40, gt=0, le=1)
    base_spread: float = Field(default=0.003, ge=0, le=1)
    grades: int = Field(default=20, ge=2, le=50)
    refusal_share: float = Field(default=0.05, ge=0, lt=1)
    margin: float = Field(default=0.02, ge=0, le=1)
    """What a sound loan earns over the horizon, and so what refusing it costs. Only the cut-off curves use it."""
    regime: Regime = "mixed"
    flat_spread: float | None = Field(default=None, ge=0, le=1)
    """The spread under the cut-off regime. By default it is the quote for the default rate of all applicants."""
    loan_size: LoanSize = "equal"
    # Basel's maturity adjustment has a pole near a PD of 0.0003%.
    pd_floor: float = Field(default=0.0005, ge=0.00001, le=0.1)
    maturity_years: float = Field(default=2.5, ge=1, le=5)

    @field_validator("banks")
    @classmethod
    def _two_models(cls, banks: tuple[str, ...] | None) -> tuple[str, ...] | None:
        if banks is not None and (len(banks) != 2 or banks[0] == banks[1]):
            raise ValueError('the market has two banks. Name two different models, as in ["altman", "ohlson"].')
        return banks

    @property
    def cut_off(self) -> float:
        """The share of applicants that each bank refuses under this regime."""
        return 0.0 if self.regime == "risk_based" else self.refusal_share

    @property
    def sets_its_flat_spread(self) -> bool:
        """Whether every quote is `flat_spread`, whatever the default rates."""
        return self.regime == "cut_off" and self.flat_spread is not None

    def but(self, **changes: object) -> Self:
        """A copy of these settings with some of them changed."""
        return self.model_copy(update=changes)

    def basis_points(self, money: float) -> float:
        """Express an amount in basis points of the whole market."""
        return money / self.market_size * _BASIS_POINTS
