"""An analyst's work at one moment, and the moments before it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..reading.upload import Upload
from .pipeline import Files
from .study import Study

MOST_UNDOS = 20


@dataclass(frozen=True, eq=False)
class Workspace:
    files: Files | None
    """None until there is a panel."""
    study: Study
    spare: tuple[Upload, ...] = ()
    """Files that are neither the panel nor one of its companions yet."""
    guessed: bool = False
    """Whether the mapping began as a guess."""
    just_loaded: bool = False
    """Whether the study came from a file, and no panel has come since."""

    @property
    def panel(self) -> Upload | None:
        return self.files.panel if self.files and isinstance(self.files.panel, Upload) else None

    @property
    def has_own_panel(self) -> bool:
        return self.files is not None and not self.files.simulated

    def uploads(self) -> set[Upload]:
        """The files that take memory, which the sample does not."""
        files = (self.panel, *self.files.companions.values()) if self.files and self.has_own_panel else ()
        return {*filter(None, files), *self.spare}

    def awaited(self) -> list[str]:
        """The files that the study names, and that are not here."""
        here = self.files.companions if self.files else {upload.name for upload in self.spare}
        return [name for name in self.study.file_names() if name not in here]

    def unplaced(self) -> list[Upload]:
        """The files of which the analyst has yet to say what they hold."""
        return [upload for upload in self.spare if upload.name not in self.study.file_names()]

    def holding(self, upload: Upload) -> "Workspace":
        """With a file for the study to name, and without those that it names no longer."""
        if self.files is None:
            return self
        kept = {name: file for name, file in self.files.companions.items() if name in self.study.file_names()}
        return replace(self.without(upload), files=replace(self.files, companions=kept | {upload.name: upload}))

    def without(self, spare: Upload) -> "Workspace":
        return replace(self, spare=tuple(upload for upload in self.spare if upload is not spare))


def undoable(past: Sequence[Workspace], present: Workspace) -> tuple[Workspace, ...]:
    """The latest of the past. A file can be large, so it ends before a second replaced one would have to be kept."""
    kept: list[Workspace] = []
    held, replaced = present.uploads(), 0
    for earlier in reversed(past[-MOST_UNDOS:]):
        replaced += not earlier.uploads() <= held
        if replaced > 1:
            break
        held |= earlier.uploads()
        kept.append(earlier)
    return tuple(reversed(kept))
