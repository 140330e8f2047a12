"""The types that the public functions accept. They are protocols, so a type checker needs no optional library."""

from collections.abc import Iterator
from typing import Any, Protocol


class Vector(Protocol):
    """A list, a NumPy or Arrow array, or a pandas or polars Series."""

    def __len__(self) -> int: ...

    def __iter__(self) -> Iterator[Any]: ...


class ArrowTable(Protocol):
    """A polars DataFrame or an Arrow table."""

    def __arrow_c_stream__(self) -> object: ...


class Classifier(Protocol):
    """Any object that has scikit-learn's methods `fit` and `predict_proba`."""

    def fit(self, covariates: Any, outcome: Any, /) -> Any: ...

    def predict_proba(self, covariates: Any, /) -> Any: ...
