"""Scores whose coefficients are taken from a paper, and so are out of sample on any later panel.

To add one, declare it in `KINDS`, and test it against a worked value in `tests/core/models/test_published.py`. The
picker, the card, the check for missing fields, the refit and the drivers follow from the declaration, and the tests of
look-ahead, row order and money unit take it in. One more test fails until `docs/models.md` has its row. An input that
is not yet a ratio needs a line in `core/panel/fields.py` and one in `core/panel/ratios.py`.
"""

from typing import Any

from scipy.special import expit, ndtr

from .declaration import ModelKind, Zones
from .hannan_hanweck import HANNAN_HANWECK
from .linear import LinearFormula, WinsorizedSpec, linear_score

_ALTMAN_ZONES = ("Distress", "Grey", "Safe")

KINDS: tuple[ModelKind[Any], ...] = (
    linear_score(
        LinearFormula({"wc_ta": 1.2, "re_ta": 1.4, "ebit_ta": 3.3, "me_tl": 0.6, "sales_ta": 0.999}),
        kind="altman_z",
        label="Altman's Z",
        symbol="Z",
        source="Altman (1968)",
        note="Estimated on listed US manufacturers.",
        higher_is="safer",
        zones=Zones((1.81, 2.99), _ALTMAN_ZONES),
    ),
    linear_score(
        LinearFormula({"wc_ta": 0.717, "re_ta": 0.847, "ebit_ta": 3.107, "be_tl": 0.420, "sales_ta": 0.998}),
        kind="altman_z_prime",
        label="Altman's Z′",
        symbol="Z′",
        source="Altman (1983)",
        note="For private firms: book equity takes the place of market equity.",
        higher_is="safer",
        zones=Zones((1.23, 2.90), _ALTMAN_ZONES),
    ),
    linear_score(
        LinearFormula({"wc_ta": 6.56, "re_ta": 3.26, "ebit_ta": 6.72, "be_tl": 1.05}),
        kind="altman_z_double_prime",
        label="Altman's Z″",
        symbol="Z″",
        source="Altman (1983)",
        note="For firms outside manufacturing: it leaves out sales over assets, which varies by industry.",
        higher_is="safer",
        zones=Zones((1.10, 2.60), _ALTMAN_ZONES),
    ),
    linear_score(
        LinearFormula(
            {"pbt_cl": 12.18, "ca_tl": 2.50, "cl_ta": -10.68, "no_credit_interval": 0.029},
            constant=3.20,
            probability=lambda z: expit(-z),
        ),
        kind="taffler_z",
        label="Taffler's z",
        symbol="z",
        source="Taffler (1984), as given by Agarwal and Taffler (2006)",
        note="Estimated on listed UK firms. Its probability is 1/(1 + e^z).",
        higher_is="safer",
        zones=Zones((0,), ("At risk", "Solvent")),
    ),
    linear_score(
        LinearFormula(
            {
                "ohlson_size": -0.407,
                "tl_ta": 6.03,
                "wc_ta": -1.43,
                "cl_ca": 0.0757,
                "ni_ta": -2.37,
                "ffo_tl": -1.83,
                "intwo": 0.285,
                "oeneg": -1.72,
                "chin": -0.521,
            },
            constant=-1.32,
            probability=expit,
        ),
        kind="ohlson_o",
        label="Ohlson's O",
        symbol="O",
        source="Ohlson (1980)",
        note="A logit. It needs last year's income, and its probability is right only if the money unit is.",
        higher_is="riskier",
    ),
    linear_score(
        LinearFormula({"ni_ta": -4.513, "tl_ta": 5.679, "ca_cl": 0.004}, constant=-4.336, probability=ndtr),
        kind="zmijewski",
        label="Zmijewski",
        symbol="X",
        source="Zmijewski (1984)",
        note="A probit. Some sources print the last weight with a minus sign, which seldom changes a rank.",
        link="probit",
        higher_is="riskier",
    ),
    HANNAN_HANWECK,
    linear_score(
        LinearFormula(
            {
                "nimtaavg": -20.264,
                "tlmta": 1.416,
                "exretavg": -7.129,
                "campbell_sigma": 1.411,
                "rsize": -0.045,
                "cashmta": -2.132,
                "campbell_mb": 0.075,
                "campbell_price": -0.058,
            },
            constant=-9.164,
            probability=expit,
            months=1,
            capped=("campbell_mb",),
        ),
        kind="campbell",
        label="Campbell-Hilscher-Szilagyi",
        symbol="C",
        source="Campbell, Hilscher and Szilagyi (2008), twelve months ahead",
        note="A logit whose probability is for a single month. The authors clip 5% at each end of every input.",
        higher_is="riskier",
        spec=WinsorizedSpec,
    ),
    linear_score(
        LinearFormula(
            {"ni_ta": -1.982, "tl_ta": 3.593, "rsize": -0.467, "exret": -1.809, "shumway_sigma": 5.791},
            constant=-13.303,
            probability=expit,
        ),
        kind="shumway",
        label="Shumway",
        symbol="S",
        source="Shumway (2001)",
        note="A logit. These coefficients come from secondary sources, and were not checked against the paper.",
        higher_is="riskier",
    ),
)
