"""Writes a command's files into an output folder: all of them or none, and without destroying anything of the user's.

The folder holds a manifest, `.defaultlab`, with the SHA-256 of each file that each command last wrote there. A command
replaces or removes a file only if the manifest shows that the same command wrote exactly those bytes. Any other file
that is in the way is kept under a new name, and a file that the command read its data from is never touched.
"""

import hashlib
import itertools
import json
import os
import shutil
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import BinaryIO, Literal

from ..errors import InputError
from ..words import count, listing
from ..work import exit_cleanly_on_signals, side_by_side

Writer = Callable[[BinaryIO], object]
"""A function that writes the content of one file to an open binary file."""

Manifest = dict[str, dict[str, str | None]]
"""For each command, the SHA-256 of its files by relative path. It is None where an older version recorded no hash."""

KeepReason = Literal["changed", "not_written", "no_hash"]

_MANIFEST = ".defaultlab"
_REASONS: dict[KeepReason, str] = {
    "changed": "had changed since it was written",
    "not_written": "did not come from the last `defaultlab {command}` in this folder",
    "no_hash": "came from an older version, which kept no record that could show whether it was edited",
}


@dataclass(frozen=True)
class KeptFile:
    """A file that was in the way of the results and has been renamed. Both names are relative to the folder."""

    name: str
    new_name: str
    reason: KeepReason


@dataclass(frozen=True)
class OutputFolder:
    """The folder that one command writes to. Several commands can share a folder, and each replaces only its own files.

    `command` is the command's name, such as `run`. `inputs` are the files that the command read its data from.
    """

    path: Path
    command: str
    inputs: Sequence[Path] = ()

    def check(self, names: Iterable[str] = ()) -> None:
        """Raise `InputError` if the folder cannot be written to, or if one of these files would replace an input.

        `write` makes the same checks. Call this first, so that the user is refused before the long work, not after it.
        """
        targets = [self.path / name for name in names]
        for folder in sorted({self.path, *(target.parent for target in targets)}):
            _require_writable(folder)
        for target in targets:
            if self._is_input(target):
                raise InputError(
                    f'The results would replace "{target}", which holds data that they are computed from. '
                    "Give another folder for the results, or rename that file."
                )
            if os.path.isdir(target):  # noqa: PTH112 - unlike Path.is_dir, this never raises
                raise InputError(
                    f'The results have a file "{target}", but that is a folder. Rename it, or give another folder.'
                )

    def write(self, files: Mapping[str, Writer]) -> list[KeptFile]:
        """Write `files`, whose keys are relative paths with forward slashes, in place of this command's earlier files.

        Return the files that were kept under a new name. An error or an interrupt leaves the folder as it was.
        """
        folder = self.path.resolve()
        try:
            with exit_cleanly_on_signals():
                self.check([*files, _MANIFEST])
                with _staging_folder(folder) as staging:
                    _write_files(staging / "new", files)
                    return self._swap_in(folder, staging, list(files))
        except OSError as error:
            raise InputError(
                f'Cannot write to "{folder}": {error.strerror}. Close any of its files that are open, '
                "or give another folder."
            ) from None

    def describe(self, kept: Sequence[KeptFile]) -> str:
        """Tell the user which files `write` kept and why, with a line for each reason."""
        lines = []
        for reason, wording in _REASONS.items():
            renamed = [f'"{file.name}" is now "{file.new_name}"' for file in kept if file.reason == reason]
            if not renamed:
                continue
            why = wording.format(command=self.command)
            if len(renamed) == 1:
                lines.append(f"A file was kept under a new name, because it {why}: {renamed[0]}.")
            else:
                files = count(len(renamed), "file")
                lines.append(f"{files} were kept under new names, because each {why}: {listing(renamed)}.")
        return "\n".join(lines)

    def _swap_in(self, folder: Path, staging: Path, names: list[str]) -> list[KeptFile]:
        """Move the files in `staging/new` into the folder, after moving away whatever is in their way or outdated."""
        new, discarded = staging / "new", staging / "discarded"
        manifest = _read_manifest(folder)
        recorded = (manifest or {}).get(self.command, {})
        written = {name: _sha256(new / name) for name in names}
        kept: list[KeptFile] = []
        discards = []

        for name in sorted({*recorded, *names}):
            path = folder / name
            if not os.path.lexists(path) or path.is_dir() or self._is_input(path):
                continue
            found = _sha256(path)
            is_same_as_new = found is not None and found == written.get(name)
            is_unchanged = found is not None and found == recorded.get(name)
            if is_unchanged or (is_same_as_new and _keep_reason(name, recorded) == "no_hash"):
                discards.append(name)
            elif is_same_as_new:
                # The file stays in place and is not recorded as ours, so that a later run does not delete it.
                del written[name]
            else:
                kept.append(KeptFile(name, _name_to_keep(folder, name, found), _keep_reason(name, recorded)))

        if manifest is None:
            kept.append(KeptFile(_MANIFEST, _name_to_keep(folder, _MANIFEST, None), "not_written"))
        elif manifest:
            discards.append(_MANIFEST)
        _write_manifest(new, _updated(manifest or {}, self.command, written))

        # A new name is taken only if an earlier run has kept the same bytes under it.
        discards += [file.name for file in kept if (folder / file.new_name).exists()]
        moves = [(folder / name, discarded / name) for name in discards]
        moves += [(folder / file.name, folder / file.new_name) for file in kept if file.name not in discards]
        moves += [(new / name, folder / name) for name in (*written, _MANIFEST)]
        _move_all(moves if folder.exists() else [(new, folder)])
        return kept

    def _is_input(self, path: Path) -> bool:
        """Whether `path` is one of the inputs, even through a link or in another letter case."""
        for source in self.inputs:
            with suppress(OSError, ValueError):
                if path.samefile(source):
                    return True
        return False


def _keep_reason(name: str, recorded: Mapping[str, str | None]) -> KeepReason:
    if name not in recorded:
        return "not_written"
    if recorded[name] is None:
        return "no_hash"
    return "changed"


def _name_to_keep(folder: Path, name: str, digest: str | None) -> str:
    """The first numbered name that is unused, or that already holds a file with the hash `digest`.

    `study.toml` becomes `study.kept-1.toml`, and `tables/scores.csv` becomes `tables.kept-1/scores.csv`. A kept table
    leaves its folder, so that a script that reads `tables/*.csv` finds only the current results.
    """
    first, *rest = PurePosixPath(name).parts
    stem, suffix = PurePosixPath(first).stem, PurePosixPath(first).suffix
    for number in itertools.count(1):
        new_name = "/".join([f"{stem}.kept-{number}{suffix}", *rest])
        path = folder / new_name
        if os.path.lexists(path.parent) and not path.parent.is_dir():
            continue
        if not os.path.lexists(path) or (digest is not None and _sha256(path) == digest):
            break
    return new_name


def _sha256(path: Path) -> str | None:
    """The hash of an ordinary file. It is None for a link, or for a file that cannot be read."""
    if path.is_symlink() or not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except PermissionError:
        return None


def _read_manifest(folder: Path) -> Manifest | None:
    """The folder's manifest, which is empty if there is none. None means that some other file has its name."""
    path = folder / _MANIFEST
    if not os.path.lexists(path):
        return {}
    try:
        text = path.read_text(encoding="utf-8")
        if "study.toml" in text.splitlines():
            # Older versions had only `run`, which listed its files one a line and always wrote a study.
            commands = {"run": dict.fromkeys(text.splitlines())}
        else:
            commands = json.loads(text)["sha256"]
        manifest = {
            command: {name: digest for name, digest in files.items() if _is_inside(name)}
            for command, files in commands.items()
        }
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None
    return manifest or None


def _is_inside(name: str) -> bool:
    """Whether a name in the manifest, which the user may have edited, can be that of a result in the folder."""
    path = PureWindowsPath(name)  # It splits at both kinds of slash, and knows of drives.
    return bool(path.parts) and not path.anchor and ".." not in path.parts and name != _MANIFEST


def _updated(manifest: Manifest, command: str, written: dict[str, str | None]) -> Manifest:
    """The manifest after `command` has written these files, which no longer belong to any other command."""
    updated = {
        other: {name: digest for name, digest in files.items() if name not in written}
        for other, files in manifest.items()
    }
    updated[command] = written
    return updated


def _write_manifest(folder: Path, manifest: Manifest) -> None:
    text = json.dumps({"sha256": manifest}, indent=1, sort_keys=True)
    (folder / _MANIFEST).write_bytes(f"{text}\n".encode())


def _write_files(folder: Path, files: Mapping[str, Writer]) -> None:
    for name in files:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
    # Arrow writes a long table without holding Python's lock, so the next files need not wait for it.
    side_by_side(lambda name: _write_file(folder / name, files[name]), files)


def _write_file(path: Path, write: Writer) -> None:
    with path.open("wb") as target:
        write(target)


def _require_writable(folder: Path) -> None:
    """Try a write, because on Windows `os.access` says that every folder is writable."""
    existing = _nearest_existing(folder)
    try:
        with _temporary_folder(existing):
            pass
    except (OSError, ValueError):
        raise InputError(f'"{existing}" is not a folder that can be written to. Give another.') from None


def _nearest_existing(path: Path) -> Path:
    """The path itself if it exists, or else the nearest of its parents that does."""
    for candidate in (path, *path.parents):
        if os.path.exists(candidate):  # noqa: PTH110 - unlike Path.exists, this never raises
            return candidate
    return path


@contextmanager
def _staging_folder(folder: Path) -> Iterator[Path]:
    """A temporary folder on the same disk as `folder`, so that moving a file from one to the other is atomic.

    It lies beside `folder` where that is possible, so that even a killed run leaves nothing among the results.
    """
    parent = _nearest_existing(folder.parent)
    if folder.exists() and folder.stat().st_dev != parent.stat().st_dev:
        parent = folder
    with ExitStack() as stack:
        try:
            staging = stack.enter_context(_temporary_folder(parent))
        except OSError:
            staging = stack.enter_context(_temporary_folder(_nearest_existing(folder)))
        yield staging


@contextmanager
def _temporary_folder(parent: Path) -> Iterator[Path]:
    """A hidden folder in `parent`, which is removed afterwards.

    `tempfile` is not used: on Windows it can retry for ever where it may not write, and only the owner could read the
    files that were moved out of its folder.
    """
    folder = parent / f".defaultlab-{uuid.uuid4().hex}"
    try:
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make each move from a source to a target. After an error or an interrupt, undo those that were made."""
    begun = []
    new_folders = []
    try:
        for source, target in moves:
            new_folders += [parent for parent in reversed(target.parents) if not parent.exists()]
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not os.path.lexists(source):
                target.replace(source)
        for new_folder in reversed(new_folders):
            with suppress(OSError):
                new_folder.rmdir()
        raise
