"""The former home of `Estimator`."""

from . import Estimator as Estimator
