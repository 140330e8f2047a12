"""The choices that set one Merton model apart from another of its kind."""

from typing import Any, Literal, get_args

from pydantic import Field, field_validator

from ...settings import nearest
from ..declaration import ModelSpec

Barrier = Literal["liabilities", "kmv", "debt", "deposits"]
NamedDrift = Literal["risk_free", "equity_return", "asset_return"]

BARRIER_WEIGHTS: dict[Barrier, dict[str, float]] = {
    "liabilities": {"total_liabilities": 1},
    "kmv": {"short_term_debt": 1, "long_term_debt": 0.5},
    "debt": {"short_term_debt": 1, "long_term_debt": 1},
    "deposits": {"deposits": 0.5, "total_liabilities": 0.5},
}


class MertonSpec(ModelSpec):
    barrier: Barrier = Field(
        default="liabilities",
        title="Default barrier",
        description="What the assets must cover: all liabilities, short-term debt and half of long-term debt (KMV), "
        "all debt, or deposits and half of other liabilities.",
    )
    drift: NamedDrift | float = Field(
        default="risk_free",
        title="Expected return on assets",
        description="The risk-free rate, a fixed fraction, or last year's return on equity or on assets, "
        "kept between the risk-free rate and 100%.",
    )
    maturity_years: float = Field(
        default=1,
        ge=1 / 12,
        le=30,
        title="Maturity in years",
        description="When the debt falls due, and so the horizon of the model's probability.",
    )

    @field_validator("drift", mode="before")
    @classmethod
    def _named_or_a_fraction(cls, drift: Any) -> Any:
        names = get_args(NamedDrift)
        if drift in names or (isinstance(drift, int | float) and not isinstance(drift, bool) and abs(drift) <= 1):
            return drift
        raise ValueError(
            f'"{drift}" is not a drift.{nearest(str(drift), names)} '
            f"Give {', '.join(names)} or a fraction between -1 and 1, such as 0.05 for 5% a year."
        )


class BookSpec(MertonSpec):
    dividends: bool = Field(
        default=True,
        title="Allow for dividends",
        description="Dividends drain the assets. They count only where the field is mapped.",
    )


class MarketSpec(MertonSpec):
    unlisted: Literal["none", "book"] = Field(
        default="none",
        title="Firms with no market value",
        description="Give them no score, or that of the book-value model.",
    )


class SnapshotSpec(BookSpec, MarketSpec):
    """The options of a Merton model that reads one market value and one equity volatility for each row."""
