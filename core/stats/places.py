"""A subset of the positions in a ranking, stored as bits, so that the subset never has to be sorted again.

It supports Jacobson's (1989) two operations: counting the members before a position, and finding the n-th member.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from ..arrays import Bools, Ints
from ..work import cached_property

_BITS = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1)
_NTH_BIT = np.argsort(_BITS == 0, axis=1, kind="stable")
"""For each value of a byte, the positions of its set bits in order."""


@dataclass(frozen=True, eq=False)
class Places:
    """A set of positions in a ranking, one bit each. A spare byte allows queries just past the last position."""

    packed: NDArray[np.uint8]

    @classmethod
    def of(cls, members: Bools) -> Self:
        return cls(np.append(np.packbits(members), np.uint8(0)))

    def __and__(self, other: "Places") -> "Places":
        return Places(self.packed & other.packed)

    def __or__(self, other: "Places") -> "Places":
        return Places(self.packed | other.packed)

    def __len__(self) -> int:
        return int(self._cumulative_counts[-1])

    def before(self, places: Ints) -> Ints:
        """The number of members that come before each of the given positions."""
        byte = (places >> 3).astype(np.intp)
        from_there = self.packed.take(byte) << (places & 7).astype(np.uint8)
        counts: Ints = self._cumulative_counts.take(byte) - np.bitwise_count(from_there)
        return counts

    def nth(self, numbers: Ints) -> Ints:
        """The position of the n-th member for each n in `numbers`, counting from 0."""
        byte = np.searchsorted(self._cumulative_counts, numbers.astype(np.int32), side="right")
        bits = self.packed[byte]
        places: Ints = 8 * byte + _NTH_BIT[bits, numbers - self._cumulative_counts[byte] + np.bitwise_count(bits)]
        return places

    @cached_property
    def _cumulative_counts(self) -> Ints:
        """The number of members up to the end of each byte."""
        return np.cumsum(np.bitwise_count(self.packed), dtype=np.int32)
