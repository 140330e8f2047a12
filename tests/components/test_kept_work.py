import pytest

from components.kept_work import KeptWork, Retention, Tab
from components.state import Visitor
from core.errors import InputError
from core.reading.upload import Upload
from core.study.pipeline import Files
from core.study.study import Study
from core.study.workspace import Workspace

HOUR = 3600


def workspace(megabytes):
    return Workspace(Files(Upload("panel.csv", bytes(megabytes * 1_000_000))), Study())


def kept_tab(kept, visitor, last_connected=0, session_id=None):
    tab = Tab("owner", visitor, session_id, last_connected)
    kept.add(tab)
    return tab


def remaining(kept, now):
    kept.drop_expired(now)
    return set(kept.tabs_of("owner"))


@pytest.mark.parametrize(("environment", "hours"), [({}, 12), ({"DEFAULTLAB_KEEP_HOURS": "0.5"}, 0.5)])
def test_a_closed_page_is_kept_for_the_hosts_hours_and_an_open_one_for_longer(environment, hours):
    kept = KeptWork(Retention.from_environment(environment))
    closed = kept_tab(kept, Visitor(workspace(1)))
    still_open = kept_tab(kept, Visitor(workspace(1)), session_id="session")
    assert remaining(kept, hours * HOUR - 1) == {closed, still_open}
    assert remaining(kept, hours * HOUR + 1) == {still_open}


def test_over_the_memory_limit_the_longest_idle_goes_first():
    kept = KeptWork(Retention(gigabytes=0.010))
    tabs = {seen: kept_tab(kept, Visitor(workspace(4)), seen) for seen in (2, 1, 3)}
    assert remaining(kept, 4) == {tabs[2], tabs[3]}


def test_a_file_counts_once_however_many_tabs_hold_it_and_also_where_only_undo_holds_it():
    kept = KeptWork(Retention(gigabytes=0.010))
    shared = workspace(6)
    copies = {kept_tab(kept, Visitor(shared), seen) for seen in (2, 3)}
    kept_tab(kept, Visitor(workspace(1), past=(workspace(4),)), 1)
    assert remaining(kept, 4) == copies


def test_neither_an_oversized_file_nor_many_visits_without_work_push_work_out():
    kept = KeptWork(Retention(gigabytes=0.010))
    work = kept_tab(kept, Visitor(workspace(4)), 1)
    oversized = kept_tab(kept, Visitor(workspace(11)), 2)
    for _ in range(50):
        kept_tab(kept, Visitor.without_panel(), 3)
    left = remaining(kept, 4)
    assert work in left
    assert oversized not in left
    assert len(left) < 20


def test_browsers_without_cookies_never_get_each_others_work():
    kept = KeptWork(Retention())
    kept.add(Tab(None, Visitor(workspace(1)), None))
    assert kept.tabs_of(None) == []
    assert kept.drop_expired(0)


@pytest.mark.parametrize("name", ["DEFAULTLAB_KEEP_HOURS", "DEFAULTLAB_KEEP_GB"])
@pytest.mark.parametrize("text", ["2h", "0", "-1", "nan", "inf"])
def test_a_setting_that_is_not_a_positive_number_is_refused_by_name(name, text):
    with pytest.raises(InputError, match=f'{name} is "{text}", but it must be a number above 0'):
        Retention.from_environment({name: text})


@pytest.mark.parametrize(("hours", "words"), [(12, "12 hours"), (1, "1 hour"), (1.5, "90 minutes")])
def test_the_page_names_the_hosts_time(hours, words):
    assert Retention(hours).in_words() == words
