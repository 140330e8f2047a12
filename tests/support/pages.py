"""The dashboard without a browser."""

from pathlib import Path

from streamlit.testing.v1 import AppTest

from components import state
from core.reading.upload import Upload
from core.study.pipeline import Files
from core.study.sample_study import sample_files, sample_study
from core.study.study import Study
from core.study.workspace import Workspace

ROOT = Path(__file__).parents[2]


def open_page(name, frame=None, study=None, tab=None):
    """A page on the sample, or on `frame` as if uploaded. `tab` is (the key of `display.tabs`, a label).

    A third item of `tab` chooses one of the tab's views.
    """
    app = AppTest.from_file(str(ROOT / "components" / "shell.py"), default_timeout=120)
    if frame is None:
        app.session_state["visitor"] = state.Visitor(Workspace(sample_files(), sample_study().edit(study or {})))
    else:
        files = Files(Upload("panel.csv", frame.to_csv(index=False).encode()))
        given = Study.parse(study or {})
        app.session_state["visitor"] = state.Visitor(Workspace(files, given, guessed=not given.sets("columns")))
    if tab:
        app.session_state[f"open tab of {tab[0]}"] = tab[1]
        if len(tab) > 2:
            app.session_state[f"view of {tab[0]}"] = tab[2]
    app.switch_page(f"../pages/{name}.py")
    return checked(app.run())


def checked(app):
    assert not app.exception, app.exception[0].stack_trace
    return app


def study_of(app):
    return app.session_state["visitor"].workspace.study


def text_of(app):
    """All the sentences on the page, as the reader sees them."""
    kinds = (app.header, app.subheader, app.markdown, app.caption, app.info, app.warning, app.error, app.success)
    return "\n".join(element.value for kind in kinds for element in kind).replace("\\", "").replace("\u2060", "")
