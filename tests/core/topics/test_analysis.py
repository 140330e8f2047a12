from contextlib import contextmanager

import pandas as pd
import pytest

from core.errors import InputError
from core.reading.upload import Upload
from core.study.cache import Cache
from core.study.pipeline import Files
from core.study.steps import comparison
from core.study.steps import lending as lending_steps
from core.study.study import Study
from core.topics.analysis import Analysis
from core.work import watched_by
from support.studies import column_study, noisy_views

FRAME = noisy_views({"sharp": 0.3, "blunt": 1.5})
STUDY = Study.parse(column_study(FRAME, "sharp", "blunt"))


def files_of(frame):
    return Files(Upload("panel.csv", frame.to_csv(index=False).encode()))


def test_changing_the_lgd_prices_again_and_scores_no_model():
    files, cache = files_of(FRAME), Cache()
    before = Analysis(files, STUDY, cache)
    after = Analysis(files, STUDY.edit({"lending": {"loss_given_default": 0.8}}), cache)
    assert lending_steps.applicants(after) is lending_steps.applicants(before)
    assert comparison.matched(after) is comparison.matched(before)
    assert lending_steps.chosen(after).gap != lending_steps.chosen(before).gap


def test_adding_a_model_scores_only_that_model():
    files, cache = files_of(FRAME), Cache()
    alone = Analysis(files, Study.parse(column_study(FRAME, "sharp")), cache).scores("sharp")
    assert Analysis(files, STUDY, cache).scores("sharp") is alone


def test_asking_again_computes_nothing():
    files, cache, computed = files_of(FRAME), Cache(), []
    Analysis(files, STUDY, cache).tables()

    @contextmanager
    def watcher(label):
        computed.append(label)
        yield lambda share: None

    with watched_by(watcher):
        Analysis(files, STUDY, cache).tables()
    assert "Computing" not in computed


def test_the_same_file_with_one_cell_changed_gives_new_results():
    cache, changed = Cache(), FRAME.copy()
    changed.loc[changed["default"].idxmax(), "sharp"] = -99
    first, second = (comparison.matched(Analysis(files_of(frame), STUDY, cache)) for frame in (FRAME, changed))
    assert second.auc("sharp") < first.auc("sharp")


def test_the_filled_in_study_gives_the_same_tables_as_the_guesses():
    files = files_of(FRAME.rename(columns={"sharp": "tl_ta"}).assign(ni_ta=-FRAME["blunt"], ca_cl=1.5))
    guessed = Analysis(files, Study())
    assert guessed.study.columns["default"] == "default"
    assert "zmijewski" in [model.kind for model in guessed.study.models]
    again = Analysis(files, Study.from_toml(guessed.study.to_toml().encode())).tables()
    for name, table in guessed.tables().items():
        pd.testing.assert_frame_equal(table, again[name])


def test_a_study_in_the_dashboard_cannot_read_the_servers_disk(tmp_path):
    (tmp_path / "prices.csv").write_text("date,F00001\n2001-01-31,1\n")
    study = STUDY.edit({"files": {"market_equity": str(tmp_path / "prices.csv")}})
    with pytest.raises(InputError, match="Upload it"):
        Analysis(files_of(FRAME), study).panel()
