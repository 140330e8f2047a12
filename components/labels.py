"""Messages name the keys of the study file. On a page, they name the control that sets the key."""

import re

from core.panel.fields import FIELDS

_LABELS = {
    "data.duplicates": "Repeated rows",
    "data.flows": "Timing: Sales and profits cover",
    "data.frequency": "Timing: A period is",
    "data.money_unit": "Money is in",
    "outcome.default_kinds": "Exits: Count as a default",
    "outcome.default_values": "A default is",
    "outcome.exit_kinds": "Exits",
    "outcome.flag": "The flag marks",
    "outcome.horizon_months": "Horizon in months",
    "outcome.observed_until": "Timing: Defaults are known until",
    "outcome.reporting_lag_months": "Timing: Reporting lag in months",
    "validation.scheme": "Validation",
} | {f"columns.{name}": field.label for name, field in FIELDS.items()}
_KEY = re.compile(r"(?<=[ (])[a-z]+\.[a-z_0-9]+")
_MAPPING = re.compile(r"Map [\w, ]+ under \[columns\]")


def with_labels(message: str) -> str:
    message = _MAPPING.sub("Map what it lacks on the Data page", message)
    return _KEY.sub(lambda key: f"“{_LABELS[key[0]]}”" if key[0] in _LABELS else key[0], message)
