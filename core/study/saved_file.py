"""Writing and reading the saved file, which is a zip archive of a study and its data.

It holds `study.toml`, the panel and the files that the study names under `data/`, and any files whose role is not
chosen yet under `unplaced/`. A saved file may come from anybody. It is therefore unpacked in memory and within the
limits, and its members' names are never used as paths.
"""

import re
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO

import tomli_w

from ..errors import InputError
from ..panel.settings import COMPANIONS, MAX_EVENT_FILES, MAX_JOINS, MAX_MORE_ROWS_FILES
from ..reading.limits import check_size
from ..reading.upload import Upload, as_zip, refusing_damage
from ..words import listing, quoted
from .pipeline import Pipeline
from .study import MAX_STUDY_BYTES, Study
from .workspace import unique_name

MAX_FILES = len(COMPANIONS) + MAX_EVENT_FILES + MAX_JOINS + MAX_MORE_ROWS_FILES
"""The number of files that a study can use, including its panel."""

_STUDY = "study.toml"
_DATA = "data/"
_UNPLACED = "unplaced/"
_MAX_NESTING = 3
# Python unpacks other methods a block at a time, whatever size that comes to.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)
_SYSTEM_FILE = re.compile(r"(^|/)(__MACOSX/|\._[^/]*$|\.DS_Store$|Thumbs\.db$|desktop\.ini$)")
_STUDY_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|#[^\n]*+)*+(?:format\s*=|methods\s*=|\[\[?(\w+)\]\]?\s*\n)")


@dataclass(frozen=True, eq=False)
class Saved:
    """A study, with whichever of its files were saved along with it."""

    study: Study
    panel: Upload | None = None
    companions: tuple[Upload, ...] = ()
    unplaced: tuple[Upload, ...] = ()
    """The files whose role had not been chosen when the work was saved."""


def study_text(pipeline: Pipeline) -> str:
    """The study as TOML, with every key filled in.

    While the panel cannot be built, only the analyst's own choices are written, so that an open question stays open.
    """
    with suppress(InputError):
        pipeline.panel()
        return pipeline.study.to_toml()
    return tomli_w.dumps(pipeline.given.model_dump(mode="json", exclude_unset=True, exclude_none=True))


def write_saved(pipeline: Pipeline, unplaced: Sequence[Upload] = ()) -> bytes:
    """The bytes of a saved file, including the `unplaced` files, which the study does not use yet."""
    files = pipeline.files
    names = pipeline.given.file_names()
    assert isinstance(files.panel, Upload)
    members = {_DATA + name: files.companions[name] for name in names if name in files.companions}
    members[_DATA + unique_name(files.panel.name, names)] = files.panel
    for upload in unplaced:
        members[unique_name(_UNPLACED + upload.name, members)] = upload
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_STUDY, study_text(pipeline))
        for name, upload in members.items():
            archive.writestr(name, upload.content)
    return content.getvalue()


def read_saved(upload: Upload) -> Saved | None:
    """Read a study, a saved file or the zip of a pack. Return None for any other file."""
    archive = as_zip(upload)
    if archive is not None:
        return _read_archive(archive, _MAX_NESTING)
    if _is_study(upload):
        return Saved(_read_study(upload.content))
    return None


def base_name(name: str) -> str:
    """The last part of a Windows or POSIX path."""
    last = re.split(r"[/\\]|^[A-Za-z]:", name)[-1]
    return last if last.strip(". ") else "unnamed"


def _read_archive(upload: Upload, layers_left: int) -> Saved | None:
    with refusing_damage(upload.name, "a zip archive"), zipfile.ZipFile(BytesIO(upload.content)) as archive:
        members = [member for member in archive.infolist() if _is_users_file(member)]
        studies = [member for member in members if base_name(member.filename) == _STUDY]
        if len(studies) == 1:
            return _read_members(upload.name, archive, members, studies[0])
        if studies or not layers_left:
            return None
        return _read_inner_archive(upload.name, archive, members, layers_left - 1)


def _read_inner_archive(
    name: str, archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], layers_left: int
) -> Saved | None:
    """Read a saved file that was zipped again, as mail programs and file-sharing services do."""
    archives = [member for member in members if member.filename.casefold().endswith(".zip")]
    _check_members(name, archives)
    found = {}
    for member in archives:
        inner = _unpack(archive, member)
        if inner.format != "zip":
            continue
        saved = _read_archive(inner, layers_left)
        if saved is not None:
            found[member.filename] = saved
        if len(found) > 1:
            raise InputError(f'"{name}" holds the saved files {quoted(found)}. Unpack it, and use one of them.')
    return next(iter(found.values()), None)


def _read_members(
    name: str, archive: zipfile.ZipFile, members: list[zipfile.ZipInfo], study_member: zipfile.ZipInfo
) -> Saved | None:
    """Read the archive that holds `study_member`. Return None if it is the user's own archive of a panel."""
    folder = _path(study_member).removesuffix(_STUDY)
    data = _under(folder + _DATA, members)
    unplaced = _under(folder + _UNPLACED, members)
    is_pack = bool(_under(f"{folder}tables/", members))
    if not data and not is_pack and len(members) > 1:
        return None
    _check_members(name, [*data, *unplaced])
    _check_packing(name, study_member)
    with archive.open(study_member) as stream:
        study = _read_study(stream.read(MAX_STUDY_BYTES + 1))
    names = study.file_names()
    panels = [member for member in data if base_name(member.filename) not in names]
    if len(panels) > 1:
        raise InputError(
            f'"{name}" holds {listing(base_name(member.filename) for member in panels)}, and only one can '
            "be the panel. Unpack it, and upload the files that you need."
        )
    return Saved(
        study,
        panel=_unpack(archive, panels[0]) if panels else None,
        companions=tuple(_unpack(archive, member) for member in data if member not in panels),
        unplaced=tuple(_unpack(archive, member) for member in unplaced),
    )


def _read_study(content: bytes) -> Study:
    """Parse a study, and reduce any paths in it to file names. A study for the command may hold paths."""
    study = Study.from_toml(content)
    names: dict[str, str] = {}
    for name in study.file_names():
        names[name] = unique_name(base_name(name), names.values())
    return study.renaming(names)


def _is_study(upload: Upload) -> bool:
    """Recognise a study by its name, or by its first line, since a browser or a mail program may change the name."""
    if upload.name.casefold().endswith(".toml"):
        return True
    opening = _STUDY_OPENING.match(upload.content[:MAX_STUDY_BYTES])
    if opening is None:
        return False
    first_table = opening[1]
    return first_table is None or first_table.decode() in Study.model_fields


def _path(member: zipfile.ZipInfo) -> str:
    """The member's name with forward slashes. Some Windows programs write backslashes."""
    return member.filename.replace("\\", "/")


def _is_users_file(member: zipfile.ZipInfo) -> bool:
    """Whether the member is neither a folder nor a file that an operating system adds to archives."""
    return not _path(member).endswith("/") and not _SYSTEM_FILE.search(_path(member))


def _under(folder: str, members: list[zipfile.ZipInfo]) -> list[zipfile.ZipInfo]:
    return [member for member in members if _path(member).startswith(folder)]


def _check_members(name: str, members: list[zipfile.ZipInfo]) -> None:
    """Refuse members that are too many, too large, or packed in a way that cannot be unpacked safely."""
    if len(members) > MAX_FILES:
        raise InputError(f'"{name}" holds {len(members):,} files, and the limit is {MAX_FILES}. Save it again.')
    check_size(name, sum(member.file_size for member in members))
    for member in members:
        _check_packing(name, member)


def _check_packing(name: str, member: zipfile.ZipInfo) -> None:
    has_password = member.flag_bits & 1
    if has_password or member.compress_type not in _BOUNDED_METHODS:
        raise InputError(
            f'"{name}" has a password, or is packed by an unusual method. Unpack it, and upload the files inside.'
        )


def _unpack(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> Upload:
    with archive.open(member) as stream:
        # Reading no more than the stated size keeps an archive that understates it from filling the memory.
        return Upload(base_name(member.filename), stream.read(member.file_size + 1))
