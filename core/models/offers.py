"""The models that need no choice from the analyst, and which of them a panel can run."""

from dataclasses import dataclass

from ..panel.panel import Panel
from .catalogue import CATALOGUE, kind_of, parse_model
from .declaration import ModelSpec
from .lineup import Lineup, entry_of
from .ready_made import ColumnSpec
from .scoring import why_not

_BENCHMARKS = (
    ("Size", "size", "safer"),
    ("Book-to-market", "book_to_market", "riskier"),
    ("Last year's return", "equity_return", "safer"),
)


@dataclass(frozen=True)
class Offer:
    """A model to tick."""

    spec: ModelSpec
    obstacle: str | None

    def among(self, models: Lineup) -> list[str]:
        """The names of the study's models that are this one or a variant of it."""
        if isinstance(self.spec, ColumnSpec):
            return [spec.name for spec in models if entry_of(spec).get("column") == self.spec.column]
        return [spec.name for spec in models if spec.kind == self.spec.kind]

    @property
    def family(self) -> str:
        return kind_of(self.spec).family


def offers(panel: Panel) -> tuple[Offer, ...]:
    """Each such model and benchmark, with the reason why it cannot run on this panel, if there is one."""
    entries = [{"name": kind.name, "kind": key} for key, kind in CATALOGUE.items() if not kind.needs_choice]
    entries += [
        {"name": name, "kind": "column", "column": column, "higher_is": end} for name, column, end in _BENCHMARKS
    ]
    return tuple(Offer(spec, why_not(panel, spec)) for spec in map(parse_model, entries))
