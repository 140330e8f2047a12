"""Information content: logits of the outcome on the models' scores, alone, in pairs and with controls."""

from typing import Literal

from pydantic import Field

from ..settings import Settings


class InformationSettings(Settings):
    """The study's `[information]` table."""

    transform: Literal["normal_scores", "winsorize", "log_odds", "none"] = "normal_scores"
    winsorize: float = Field(default=0.01, ge=0, lt=0.5)
    baseline: bool = True
    controls: tuple[str, ...] = ()
    together: tuple[tuple[str, ...], ...] = ()
    standard_error: Literal["cluster", "white", "plain", "shumway"] = "cluster"
