"""The variables that the challenger builds for itself from the mapped fields."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...panel.fields import FIELDS, Quantity, label_of
from ...panel.panel import Panel
from ...panel.ratios import ratio
from ..fitted import require_variables
from ..inputs import Inputs

# A value that all firms share tells only the year, and the size of a loan is the lender's doing.
_NOT_ABOUT_THE_FIRM = ("market_value", "exposure")
# Of variables that rank alike a fit keeps the first, so the best-known ones lead.
_BEST_KNOWN = ("size", "tl_ta", "me_tl")
_USED_AS_THEY_ARE = ("equity_volatility", "equity_return", "age")
_SIZES = ("market_equity", "sales")
_GROWTH = ("total_assets", "total_liabilities", "sales", "market_equity")
_CHANGES = ("tl_ta", "ni_ta", "wc_ta", "ebit_ta", "me_tl")
_ROUNDING_NOISE = 1e-12


@dataclass(frozen=True)
class Variable:
    """A variable that can be built from a panel's fields."""

    name: str
    """A field's or a ratio's own name, or one such as `sales:growth`. Stored models use it, so it must never change."""
    label: str
    needs: tuple[str, ...]
    """The fields or ratios that it is built from."""
    formula: Callable[[Panel, str], Floats]
    """The function that builds it from a panel and the first of `needs`."""

    def read(self, panel: Panel) -> Floats:
        """Return its value in each row. Raise `InputError` if the panel lacks a field that it needs."""
        require_variables(Inputs(panel), self.needs)
        return self.formula(panel, self.needs[0])


def own_variables(panel: Panel) -> list[Variable]:
    """Return the variables that this panel's mapped fields allow, without computing them."""
    possible = [variable for variable in VARIABLES.values() if not panel.missing_fields(variable.needs)]
    if panel.missing_fields(["size"]):
        return possible
    return [variable for variable in possible if variable.name != "ohlson_size"]


def label_of_input(name: str) -> str:
    """Return the label of one of `VARIABLES`, or of a covariate."""
    return VARIABLES[name].label if name in VARIABLES else label_of(name)


def _all_variables() -> Iterator[Variable]:
    ratios = [name for name, field in FIELDS.items() if field.quantity is Quantity.RATIO]
    for name in dict.fromkeys([*_BEST_KNOWN, *ratios, *_USED_AS_THEY_ARE]):
        yield Variable(name, label_of(name), (name,), Panel.values)
    for name, field in FIELDS.items():
        if field.is_money and name not in ("total_assets", *_NOT_ABOUT_THE_FIRM):
            yield Variable(f"{name}:over_assets", f"{field.label} / assets", (name, "total_assets"), _over_assets)
    for name in _SIZES:
        yield Variable(f"{name}:log", f"{label_of(name)}, log", (name,), _log_size)
    for name in _GROWTH:
        yield Variable(f"{name}:growth", f"{label_of(name)}, growth in a year", (name,), _growth)
    for name in _CHANGES:
        yield Variable(f"{name}:change", f"{label_of(name)}, change in a year", (name,), _change)


def _over_assets(panel: Panel, name: str) -> Floats:
    return ratio(panel.values(name), panel.values("total_assets"))


def _log_size(panel: Panel, name: str) -> Floats:
    whole_units = panel.values(name) * panel.money_unit
    return np.log(np.where(whole_units > 0, whole_units, np.nan))


def _growth(panel: Panel, name: str) -> Floats:
    return _without_noise(ratio(panel.values(name), panel.past(name, panel.calendar.periods_per_year)) - 1)


def _change(panel: Panel, name: str) -> Floats:
    with np.errstate(invalid="ignore"):
        return _without_noise(panel.values(name) - panel.past(name, panel.calendar.periods_per_year))


def _without_noise(change: Floats) -> Floats:
    """Set a change that is only rounding error to 0. Otherwise its rank would depend on the money unit."""
    return np.where(np.abs(change) < _ROUNDING_NOISE, 0, change)


VARIABLES: Mapping[str, Variable] = {variable.name: variable for variable in _all_variables()}
"""Every variable that the challenger can build, by name."""
