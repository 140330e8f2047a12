"""The simulated panel and the study that the first visit opens on."""

from pathlib import Path

from ..reading.upload import Upload
from .pipeline import Files
from .study import Study

FOLDER = Path(__file__).parents[2] / "sample_data"
_PANEL = "simulated_panel.csv"


def sample_study() -> Study:
    """The sample's study, with its internal rating marked as the model in use.

    The file itself marks no model, so that a program can load it and choose other models.
    """
    return Study.from_toml((FOLDER / "study.toml").read_bytes()).edit({"verdict": {"incumbent": "Internal rating"}})


def sample_files() -> Files:
    def upload(name: str) -> Upload:
        return Upload(name, (FOLDER / name).read_bytes())

    return Files(upload(_PANEL), {name: upload(name) for name in sample_study().companions().values()}, simulated=True)


def is_sample(upload: Upload) -> bool:
    """Whether the upload has the same bytes as the simulated panel, whatever its name."""
    panel = FOLDER / _PANEL
    return len(upload.content) == panel.stat().st_size and upload.content == panel.read_bytes()
