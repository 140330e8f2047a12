"""The analyst's files and study at one moment, and the history that Undo steps back through."""

from collections.abc import Container, Sequence
from dataclasses import dataclass, replace
from itertools import count
from pathlib import PurePosixPath

from ..reading.upload import Upload
from .pipeline import Files
from .study import Study

MAX_UNDO_BYTES = 200_000_000
"""How much of the replaced files Undo keeps. The files that were replaced last are kept whatever their size."""


@dataclass(frozen=True, eq=False)
class Workspace:
    """Everything that the dashboard computes from."""

    files: Files | None
    """The panel and its companion files, or None until there is a panel."""
    study: Study
    spare: tuple[Upload, ...] = ()
    """Uploaded files that are neither the panel nor one of its companions yet."""
    guessed: bool = False
    """Whether the mapping of columns began as a guess."""
    just_loaded: bool = False
    """Whether the study came from a file or from Undo, and no panel has been uploaded since."""
    forgotten_panel: str | None = None
    """The name of the study's panel, if Undo has kept the study but not the file."""

    @property
    def panel(self) -> Upload | None:
        if self.files is not None and isinstance(self.files.panel, Upload):
            return self.files.panel
        return None

    @property
    def has_own_panel(self) -> bool:
        """Whether there is a panel other than the simulated sample."""
        return self.files is not None and not self.files.simulated

    def uploads(self) -> set[Upload]:
        """The files that take memory for this visitor. The sample does not, as all visitors share it."""
        uploads = set(self.spare)
        if self.files is not None and self.has_own_panel:
            uploads.update(self.files.companions.values())
            if self.panel is not None:
                uploads.add(self.panel)
        return uploads

    def awaited(self) -> list[str]:
        """The names of the files that the study uses, but that have not been uploaded."""
        present = {upload.name for upload in self.spare} if self.files is None else set(self.files.companions)
        return [name for name in self.study.file_names() if name not in present]

    def unplaced(self) -> list[Upload]:
        """The files whose role the analyst has not chosen yet."""
        if self.files is None:
            return [upload for upload in self.spare if upload.name not in self.study.file_names()]
        return list(self.spare)

    def named_apart(self, upload: Upload) -> Upload:
        """The upload under a name that neither the panel nor any file of the study has."""
        taken = set(self.study.file_names())
        if self.files is not None:
            taken.add(self.files.name)
        return renamed_apart(upload, taken)

    def holding(self, upload: Upload) -> "Workspace":
        """Add a file that the study is about to name, and drop the companions that it no longer names."""
        if self.files is None:
            return self
        names = self.study.file_names()
        companions = {name: file for name, file in self.files.companions.items() if name in names}
        companions[upload.name] = upload
        return replace(self.without(upload), files=replace(self.files, companions=companions))

    def without(self, upload: Upload) -> "Workspace":
        """Drop a spare file. A renamed copy of it counts as the same file."""
        return replace(self, spare=tuple(other for other in self.spare if other.content is not upload.content))

    def forgetting(self, uploads: Container[Upload]) -> "Workspace":
        """The same study without these files, which it then waits for."""
        spare = tuple(upload for upload in self.spare if upload not in uploads)
        if self.files is None:
            return replace(self, spare=spare)
        companions = {name: file for name, file in self.files.companions.items() if file not in uploads}
        if self.panel not in uploads:
            return replace(self, files=replace(self.files, companions=companions), spare=spare)
        used = [file for name, file in companions.items() if name in self.study.file_names()]
        return replace(self, files=None, spare=(*used, *spare), just_loaded=True, forgotten_panel=self.files.name)


def unique_name(name: str, taken: Container[str]) -> str:
    """Number a file name as a browser does, `ratings (2).csv`, if it is taken."""
    if name not in taken:
        return name
    path = PurePosixPath(name)
    numbered = (f"{path.stem} ({number}){path.suffix}" for number in count(2))
    return next(candidate for candidate in numbered if candidate not in taken)


def renamed_apart(upload: Upload, taken: Container[str]) -> Upload:
    """The upload itself, or a copy under a numbered name if its own is taken."""
    if upload.name not in taken:
        return upload
    return Upload(unique_name(upload.name, taken), upload.content)


def undoable(past: Sequence[Workspace], present: Workspace) -> tuple[Workspace, ...]:
    """The history that Undo keeps: every study, with as many of the replaced files as `MAX_UNDO_BYTES` allows."""
    # A file that was renamed shares its bytes with the original, and so takes no more memory.
    kept_contents = {id(upload.content) for upload in present.uploads()}
    kept_bytes = 0
    history = []
    for earlier in reversed(past):
        replaced = {upload for upload in earlier.uploads() if id(upload.content) not in kept_contents}
        size = sum(len(upload.content) for upload in replaced)
        if replaced and kept_bytes and kept_bytes + size > MAX_UNDO_BYTES:
            history.append(earlier.forgetting(replaced))
        else:
            kept_contents.update(id(upload.content) for upload in replaced)
            kept_bytes += size
            history.append(earlier)
    return tuple(reversed(history))
