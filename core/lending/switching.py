"""What a bank gains by changing its model while its rival keeps its own.

The rival uses a third model. Against a rival with exactly the bank's old scores, any change would lose to the winner's
curse.
"""

from dataclasses import dataclass

from ..errors import NotApplicable
from ..stats.gaps import Gap
from .cells import sort_into_cells
from .grades import Applicants
from .interval import WeightedMarket, gap_test
from .market import compete
from .settings import LendingSettings

_SPLITS = 40
"""There are fewer splits than for a single market, because each one prices two markets for every rival."""


@dataclass(frozen=True)
class Switch:
    """The gain from switching: a bank's profit with the `challenger` less that with the `incumbent`.

    It is averaged over the `rivals`, the models that the other bank might use.
    """

    pricing: str
    incumbent: str
    challenger: str
    rivals: tuple[str, ...]
    gain: Gap

    def row(self) -> dict[str, object]:
        keys = {"pricing": self.pricing, "incumbent": self.incumbent, "challenger": self.challenger}
        return keys | {
            "gain_from_switching": self.gain.estimate,
            "gain_low": self.gain.low,
            "gain_high": self.gain.high,
        }


def switch(
    applicants: Applicants, terms: LendingSettings, incumbent: str, challenger: str, rivals: tuple[str, ...]
) -> Switch:
    """Run the market for each of the two models against each rival, and test the gap between their profits."""
    if not rivals:
        raise NotApplicable(
            "Measuring the gain from switching needs a third model, for the rival bank to use.",
            keys=("models",),
            advice="Add one.",
        )
    # The two models are put in a fixed order, so that switching back has the same interval.
    first, second = sorted((incumbent, challenger))
    gain = gap_test(applicants, stakes(applicants, terms, first, second, rivals), _SPLITS)
    return Switch(terms.pricing, incumbent, challenger, rivals, gain if first == incumbent else -gain)


def stakes(
    applicants: Applicants, terms: LendingSettings, incumbent: str, challenger: str, rivals: tuple[str, ...]
) -> list[WeightedMarket]:
    """The markets whose weighted profits add up to the gain."""
    return [
        WeightedMarket(
            compete(sort_into_cells(applicants, (model, rival), terms.cut_off), terms), (sign / len(rivals), 0)
        )
        for model, sign in ((challenger, 1), (incumbent, -1))
        for rival in rivals
    ]
