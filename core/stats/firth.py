"""Firth's (1993) penalised likelihood, whose estimates stay finite under separation.

The penalty is half the log-determinant of the expected information (Jeffreys's prior), which serves all three links
(Kosmidis and Firth 2021).
"""

from dataclasses import replace
from functools import partial

import numpy as np

from ..arrays import Bools, Floats
from ..errors import NotApplicable
from .binary import BinaryFit, binary_fit, binary_surface, checked_design, constant_start
from .design import Covariates, Design
from .links import LINKS, LinkName
from .newton import Surface, climb, invert
from .separation import collinearity


def fit_firth(outcome: Bools, covariates: Covariates, link: LinkName = "logit") -> BinaryFit | NotApplicable:
    """The log-likelihood and the information are those without the penalty, at the penalised estimates."""
    design = checked_design(outcome, covariates)
    if isinstance(design, NotApplicable):
        return design
    if obstacle := collinearity(design):
        return obstacle
    surface = partial(_penalised, design, outcome, link)
    summit = climb(
        surface, constant_start(design, outcome, link), design.reach, steps=500, tolerance=1e-13, patient=True
    )
    plain = binary_surface(design, outcome, link, summit.estimates)
    return binary_fit(
        design, outcome, link, replace(summit, value=plain.value, covariance=invert(plain.information)[0])
    )


def _penalised(design: Design, outcome: Bools, link: LinkName, estimates: Floats) -> Surface:
    weight, slope = np.empty(design.rows), np.empty(design.rows)
    expected = np.zeros((design.width, design.width))
    for rows, block in design.blocks():
        index = estimates @ block
        default, survivor = (LINKS[link].likelihood(index, np.full(len(index), event)) for event in (True, False))
        weight[rows] = -default.score * survivor.score
        slope[rows] = default.curvature * survivor.score + default.score * survivor.curvature
        expected += (block * weight[rows]) @ block.T
    plain = binary_surface(design, outcome, link, estimates)
    if not np.isfinite(expected).all():
        return replace(plain, value=-np.inf)
    inverse = invert(expected)[0]
    gradient, information = plain.gradient, plain.information
    for rows, block in design.blocks():
        variance = np.einsum("tr,tr->r", inverse @ block, block)
        gradient = gradient + block @ (variance * slope[rows]) / 2
        # The penalty acts like extra rows weighted by leverage. Without them, a level of one row makes steps overshoot.
        information = information + (block * (variance * weight[rows] ** 2)) @ block.T
    return Surface(plain.value + np.linalg.slogdet(expected)[1] / 2, gradient, information)
