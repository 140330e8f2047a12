"""Reading a study and its files from the disk, for the command and for Python. The dashboard never does this."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from ..errors import InputError
from ..freezing.model import FILE_NAME, MAX_BYTES, FrozenModel
from ..reading.frames import ArrowStream, is_arrow_table
from ..reading.limits import check_size
from ..reading.read import read_table
from ..reading.upload import Upload
from ..work import stage
from .pipeline import Files
from .sample_study import is_sample
from .saved_file import read_saved
from .study import MAX_STUDY_BYTES, Study

PathLike = str | os.PathLike[str]
GivenPanel: TypeAlias = PathLike | pd.DataFrame | ArrowStream
GivenStudy = PathLike | Mapping[str, Any] | None


def read_inputs(
    panel: GivenPanel, study: GivenStudy, narrow: Callable[[Study], Study] | None = None
) -> tuple[Files, Study]:
    """Read the panel, the study and the companion files that it names. Raise `InputError` if any cannot be read.

    Companion files are looked for beside the panel or, for a DataFrame, beside the study. A zip that the dashboard
    saved holds the panel, its companions, and a study that is used if `study` is None. `narrow` returns the part of
    the study that the caller needs, so that the files of the rest are not read.
    """
    folder = _companions_folder(panel, study)
    chosen = _read_study(study)
    source: Upload | pd.DataFrame | ArrowStream
    if isinstance(panel, str | os.PathLike):
        source = _upload(Path(panel), "the panel")
    elif isinstance(panel, pd.DataFrame) or is_arrow_table(panel):
        source = panel
    else:
        raise InputError(
            f"The panel is a {type(panel).__name__}. Give the path of a file, a pandas or polars "
            "DataFrame, or an Arrow table."
        )
    companions: dict[str, Upload] = {}
    saved = read_saved(source) if isinstance(source, Upload) and source.is_packed else None
    if saved is not None and saved.panel is not None:
        source = saved.panel
        companions = {upload.name: upload for upload in saved.companions}
        if study is None:
            chosen = saved.study
        absent = [name for name in chosen.file_names() if name not in companions]
        if absent and study is None:
            raise InputError(f'The saved study uses "{absent[0]}", but was saved without it. Add it, and save again.')
    if narrow is not None:
        chosen = narrow(chosen)
    uses = {name: f"the file under files.{key.split()[0]}" for key, name in chosen.companions().items()}
    uses |= dict.fromkeys(chosen.more_row_files(), "a file under files.more_rows")
    for name in chosen.model_files():
        companions[name] = companions.get(name) or _model_upload(folder / name)
    for name in chosen.file_names():
        companions[name] = companions.get(name) or _upload(folder / name, uses.get(name, "a joined file"))
    simulated = isinstance(source, Upload) and is_sample(source)
    with stage("Reading the file"):
        table = read_table(source, chosen.read_settings())
    workbook = source if isinstance(source, Upload) and any(join.file is None for join in chosen.joins) else None
    return Files(table, companions, simulated, workbook), chosen


def read_model(path: PathLike) -> FrozenModel:
    """Read a frozen model from its file, or from a folder that holds one. Raise `InputError` if that fails."""
    return FrozenModel.from_upload(_model_upload(Path(path)))


def data_paths(panel: GivenPanel, study: GivenStudy, chosen: Study) -> tuple[Path, ...]:
    """The absolute paths of the data files that `read_inputs(panel, study)` read, given the study that it returned."""
    paths = [_companions_folder(panel, study) / name for name in chosen.file_names()]
    paths += [_companions_folder(panel, study) / name / FILE_NAME for name in chosen.model_files()]
    if isinstance(panel, str | os.PathLike):
        paths.append(Path(panel))
    return tuple(path.absolute() for path in paths)


def _read_study(study: GivenStudy) -> Study:
    if isinstance(study, str | os.PathLike):
        return Study.from_toml(_read(Path(study), "the study", MAX_STUDY_BYTES + 1))
    if study is None or isinstance(study, Mapping):
        return Study.parse(study or {})
    raise InputError(f"The study is a {type(study).__name__}. Give the path of a study file, or a dict.")


def _companions_folder(panel: GivenPanel, study: GivenStudy) -> Path:
    for given in (panel, study):
        if isinstance(given, str | os.PathLike):
            return Path(given).parent
    return Path()


def _model_upload(path: Path) -> Upload:
    if os.path.isdir(path):  # noqa: PTH112 - unlike Path.is_dir, this never raises
        path = path / FILE_NAME
    return Upload(path.name, _read(path, "the model", MAX_BYTES + 1))


def _upload(path: Path, what: str) -> Upload:
    if os.path.isfile(path):  # noqa: PTH113 - unlike Path.is_file, this never raises
        check_size(path.name, path.stat().st_size)
    return Upload(path.name, _read(path, what))


def _read(path: Path, what: str, max_bytes: int = -1) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(max_bytes)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError(f'Cannot read {what}, "{path}": {cause.lower()}. Check the path.') from None
