"""The saved file: a zip of `study.toml` and, under `data/`, the panel and the files that the study names.

One may come from anybody. It is unpacked in memory and within the limits, and its names are never used as paths.
"""

import re
import zipfile
from collections.abc import Container
from contextlib import suppress
from dataclasses import dataclass
from io import BytesIO

import tomli_w

from ..errors import InputError
from ..panel.settings import COMPANIONS, MOST_EVENT_FILES, MOST_JOINS
from ..reading.limits import check_size
from ..reading.upload import Upload, refusing_damage
from ..words import listing
from .pipeline import Pipeline
from .study import MOST_BYTES, Study

MOST_FILES = len(COMPANIONS) + MOST_EVENT_FILES + MOST_JOINS
"""The panel, and all that a study can name."""

_STUDY = "study.toml"
_DATA = "data/"
# Python unpacks other methods a block at a time, whatever size that comes to.
_BOUNDED_METHODS = (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED)


@dataclass(frozen=True, eq=False)
class Saved:
    study: Study
    panel: Upload | None = None
    companions: tuple[Upload, ...] = ()


def study_text(pipeline: Pipeline) -> str:
    """Every key, once the panel can be built. Until then only the choices, so that an open question stays open."""
    with suppress(InputError):
        pipeline.panel()
        return pipeline.study.to_toml()
    return tomli_w.dumps(pipeline.given.model_dump(mode="json", exclude_unset=True, exclude_none=True))


def write_saved(pipeline: Pipeline) -> bytes:
    files, names = pipeline.files, pipeline.given.file_names()
    assert isinstance(files.panel, Upload)
    data = {name: files.companions[name] for name in names if name in files.companions}
    data[_unique(files.panel.name, names)] = files.panel
    content = BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr(_STUDY, study_text(pipeline))
        for name, upload in data.items():
            archive.writestr(_DATA + name, upload.content)
    return content.getvalue()


def read_saved(upload: Upload) -> Saved | None:
    """A study, a saved file or a pack. None for any other file."""
    if upload.format != "zip":
        return Saved(_read_study(upload.content)) if _is_study(upload) else None
    with refusing_damage(upload.name, "a zip archive"), zipfile.ZipFile(BytesIO(upload.content)) as archive:
        members = [member for member in archive.infolist() if not member.is_dir()]
        found = [member for member in members if base_name(member.filename) == _STUDY]
        if len(found) != 1:
            return None
        folder = found[0].filename.removesuffix(_STUDY)
        data = [member for member in members if _is_data(member.filename, folder + _DATA)]
        if not data and not any(member.filename.startswith(f"{folder}tables/") for member in members) and members[1:]:
            return None  # Somebody's own archive of a panel.
        _check(upload.name, found[0], data)
        study = _read_study(_unpacked(archive, found[0], MOST_BYTES).content)
        names = study.file_names()
        panels = [member for member in data if base_name(member.filename) not in names]
        if len(panels) > 1:
            raise InputError(
                f'"{upload.name}" holds {listing(base_name(member.filename) for member in panels)}, and only one can '
                "be the panel. Unpack it, and upload the files that you need."
            )
        companions = tuple(_unpacked(archive, member, member.file_size) for member in data if member not in panels)
        return Saved(study, _unpacked(archive, panels[0], panels[0].file_size) if panels else None, companions)


def _read_study(content: bytes) -> Study:
    """A study that was written for the command may name its files by their paths. Only their names are kept."""
    study = Study.from_toml(content)
    names: dict[str, str] = {}
    for name in study.file_names():
        names[name] = _unique(base_name(name), names.values())
    return study.renaming(names)


def base_name(name: str) -> str:
    last = re.split(r"[/\\]|^[A-Za-z]:", name)[-1]
    return last if last.strip(". ") else "unnamed"


def _unique(name: str, taken: Container[str]) -> str:
    while name in taken:
        name = f"other {name}"
    return name


def _is_study(upload: Upload) -> bool:
    """By its name, or by its first line where a browser or a mail program has changed that."""
    opening = re.compile(rb"(?:\xef\xbb\xbf)?(?:\s|#[^\n]*+)*+(?:format\s*=|methods\s*=|\[\[?(\w+)\]\]?\s*\n)")
    match = opening.match(upload.content[:MOST_BYTES])
    by_content = match is not None and (match[1] is None or match[1].decode() in Study.model_fields)
    return by_content or upload.name.casefold().endswith(".toml")


def _is_data(member: str, folder: str) -> bool:
    return member.startswith(folder) and not member.endswith(("/.DS_Store", "/Thumbs.db"))


def _check(name: str, study: zipfile.ZipInfo, data: list[zipfile.ZipInfo]) -> None:
    if len(data) > MOST_FILES:
        raise InputError(f'"{name}" holds {len(data):,} files, and the limit is {MOST_FILES}. Save it again.')
    check_size(name, sum(member.file_size for member in data))
    if any(member.flag_bits & 1 or member.compress_type not in _BOUNDED_METHODS for member in (study, *data)):
        raise InputError(
            f'"{name}" has a password, or is packed by an unusual method. Unpack it, and upload the files inside.'
        )


def _unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo, most: int) -> Upload:
    with archive.open(member) as stream:
        return Upload(base_name(member.filename), stream.read(most + 1))
