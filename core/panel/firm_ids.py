"""The ids of a second file, matched to the panel's firms."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from ..arrays import Bools, Ints
from ..errors import Finding, InputError
from ..reading.cells import Labels
from ..reading.table import Table
from ..words import count, listing
from ..work import cached_property

# Yahoo's and Refinitiv's (ALDR.O, and LEH.N^I08 once delisted), Bloomberg's (IBM US Equity) and FactSet's (IBM-US).
_SUFFIX = r"[.:][a-z]{1,4}|-[a-z]{2}|(?: [a-z]{2})? equity"
_ID = rf"""(?s)^["']?0*(?P<stem>.+?|)(?P<suffix>{_SUFFIX})?(?:\^[a-l]\d\d)?["']?$"""


class _Ids(NamedTuple):
    stems: pd.Index
    suffixes: NDArray[Any]


@dataclass(frozen=True, eq=False)
class MatchedIds:
    """Which ids of a second file matched a firm of the panel."""

    file: str
    firms_found: Ints
    """The codes of the panel's firms that the file has."""
    unmatched_ids: NDArray[Any]
    """The file's ids that match no firm of the panel."""
    unmatched_rows: Ints
    """The number of the file's rows that hold each of `unmatched_ids`."""

    @classmethod
    def of(cls, file: str, ids: Labels, firm: Ints) -> "MatchedIds":
        """Build it from the file's column of ids and, for each row, the code of the panel's firm or -1."""
        is_unmatched = firm < 0
        unmatched = ids.on(np.flatnonzero(is_unmatched))
        return cls(file, np.flatnonzero(np.bincount(firm[~is_unmatched])), unmatched.names, unmatched.counts)


class FirmIndex:
    """An index of the panel's firm ids, in which the ids of another file are looked up.

    An exact match comes first. Otherwise leading zeros, letter case and an exchange's suffix are ignored, unless that
    would merge two ids of either file.
    """

    def __init__(self, panel_names: NDArray[Any]) -> None:
        self.names = panel_names
        self._written = pd.Index(panel_names)

    def codes(self, names: Iterable[str]) -> Ints:
        """The panel's firm code for each of these distinct ids, or -1 where none matches."""
        given = list(names)
        codes: Ints = self._written.get_indexer(given)
        if (codes >= 0).all():
            return codes
        stems, suffixes = _split_ids(given)
        stem_matches = np.append(self._by_stem, -1)[self._by_stem.index.get_indexer(stems)]
        panel_suffixes = self._ids.suffixes[stem_matches]
        # 000001.SZ is not 000001.SH, nor is BRK.A the share BRK.B.
        same_share = (suffixes == panel_suffixes) | (suffixes == "") | (panel_suffixes == "")
        return np.where((codes < 0) & same_share & ~stems.duplicated(keep=False), stem_matches, codes)

    def of_rows(self, ids: Labels) -> Ints:
        """The panel's firm code for each row of a column of ids, or -1 where none matches."""
        return ids.per_row(self.codes(ids.names), -1)

    def resembles(self, names: Iterable[str]) -> Bools:
        """A mask of the ids that equal one of the panel's when leading zeros, letter case and suffix are ignored."""
        return np.asarray(_split_ids(list(names)).stems.isin(self._ids.stems))

    def respelled(self, table: Table, names: Iterable[str]) -> tuple[Finding, ...]:
        """A finding that reports the ids which match a firm only when zeros, case or suffix are ignored, if any do."""
        given = np.array(list(names), object)
        codes = self.codes(given)
        loose = np.flatnonzero((codes >= 0) & (given != self.names[codes]))
        if not len(loose):
            return ()
        message = (
            f"In {table.name}, ids are matched across leading zeros, letter case and exchange suffixes for "
            f"{count(len(loose), 'firm')}: {given[loose[0]]} is taken for the panel's {self.names[codes[loose[0]]]}."
        )
        return (Finding("respelled_ids", None, len(loose), message),)

    def none_matches(self, table: Table, key: str) -> InputError:
        return InputError(
            f"No firm in {table.name} is a firm of the panel, whose ids look like {listing(self.names[:3])}. "
            "Both files must use the same kind of id. Leading zeros and exchange suffixes may differ.",
            keys=(key,),
        )

    @cached_property
    def _ids(self) -> _Ids:
        return _split_ids(self.names.tolist())

    @cached_property
    def _by_stem(self) -> pd.Series:
        """Firm codes indexed by the id without zeros and suffix. Firms that share such a stem are left out."""
        stems = self._ids.stems
        return pd.Series(np.arange(len(stems)), stems)[~stems.duplicated(keep=False)]


def _split_ids(names: list[str]) -> _Ids:
    parts = pc.extract_regex(pc.utf8_lower(pa.array(names, pa.string())), _ID)
    stems, suffixes = (pc.struct_field(parts, part).to_numpy(zero_copy_only=False) for part in ("stem", "suffix"))
    return _Ids(pd.Index(stems, dtype=object), suffixes)


def unmatched_findings(
    table: Table, names: NDArray[Any], noun: str, plural: str, serious: bool = False
) -> tuple[Finding, ...]:
    """A finding that counts the events or series of firms that are not in the panel, or () if there are none.

    `names` holds the firm's id for each such event or series.
    """
    if not len(names):
        return ()
    message = (
        f"In {table.name}, {count(len(names), noun, plural)} of firms that are not in the panel "
        f"({listing(np.unique(names), most=4)}) {'is' if len(names) == 1 else 'are'} left out. "
        "If they should match, spell the ids alike in both files."
    )
    return (Finding("unmatched", None, len(names), message, serious),)
