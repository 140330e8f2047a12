import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule

from core.errors import InputError
from core.report.folder import OutputFolder

ROOT = Path(__file__).parents[3]


def write(folder, contents, command="run", inputs=()):
    """Write these contents, by relative path, and return the new name of each file that was kept."""
    files = {name: lambda file, content=content: file.write(content) for name, content in contents.items()}
    return {file.name: file.new_name for file in OutputFolder(folder, command, inputs).write(files)}


def contents_of(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def visible_contents_of(folder):
    return {name: content for name, content in contents_of(folder).items() if name != ".defaultlab"}


def test_a_second_run_removes_the_firsts_files_and_no_others(tmp_path):
    write(tmp_path / "out", {"tables/a": b"1", "tables/b": b"1", "report": b"1"})
    (tmp_path / "out/tables/mine").write_bytes(b"mine")
    assert write(tmp_path / "out", {"tables/a": b"2"}) == {}
    assert visible_contents_of(tmp_path / "out") == {"tables/a": b"2", "tables/mine": b"mine"}


def test_an_edited_file_is_kept_whether_it_is_replaced_or_outdated(tmp_path):
    write(tmp_path, {"tables/a.csv": b"1", "deck.pptx": b"1"})
    (tmp_path / "tables/a.csv").write_bytes(b"edited table")
    (tmp_path / "deck.pptx").write_bytes(b"edited deck")
    (tmp_path / "deck.kept-1.pptx").write_bytes(b"older edit")
    write(tmp_path, {"tables/a.csv": b"2"})
    assert visible_contents_of(tmp_path) == {
        "tables/a.csv": b"2",
        "tables.kept-1/a.csv": b"edited table",
        "deck.kept-1.pptx": b"older edit",
        "deck.kept-2.pptx": b"edited deck",
    }


def test_a_script_that_copies_its_study_in_before_each_run_leaves_one_kept_copy(tmp_path):
    for _ in range(3):
        (tmp_path / "study.toml").write_bytes(b"mine")
        assert write(tmp_path, {"study.toml": b"filled in"}) == {"study.toml": "study.kept-1.toml"}
    assert visible_contents_of(tmp_path) == {"study.toml": b"filled in", "study.kept-1.toml": b"mine"}


def test_a_users_file_that_equals_a_result_is_still_the_users(tmp_path):
    (tmp_path / "study.toml").write_bytes(b"saved from the page")
    assert write(tmp_path, {"study.toml": b"saved from the page"}) == {}
    assert write(tmp_path, {"study.toml": b"another"}) == {"study.toml": "study.kept-1.toml"}


def test_of_an_older_versions_files_those_that_differ_from_the_results_are_kept_once(tmp_path):
    for name in ("study.toml", "deck.pptx"):
        (tmp_path / name).write_bytes(b"1")
    (tmp_path / ".defaultlab").write_text("study.toml\ndeck.pptx\n")
    assert write(tmp_path, {"study.toml": b"1", "deck.pptx": b"2"}) == {"deck.pptx": "deck.kept-1.pptx"}
    assert write(tmp_path, {"study.toml": b"3", "deck.pptx": b"3"}) == {}


def test_commands_that_share_a_folder_replace_only_their_own_files(tmp_path):
    write(tmp_path, {"report": b"run", "tables/checks": b"run"})
    write(tmp_path, {"model": b"freeze 1", "model.sql": b"freeze 1"}, "freeze")
    write(tmp_path, {"tables/checks": b"score"}, "score")
    write(tmp_path, {"model": b"freeze 2"}, "freeze")
    assert visible_contents_of(tmp_path) == {
        "report": b"run",
        "model": b"freeze 2",
        "tables/checks": b"score",
        "tables.kept-1/checks": b"run",
    }


def test_an_earlier_result_that_is_now_an_input_is_neither_replaced_nor_removed(tmp_path):
    out, link = tmp_path / "out", tmp_path / "panel.csv"
    write(out, {"scores.csv": b"1"})
    link.symlink_to(out / "scores.csv")
    with pytest.raises(InputError, match="would replace"):
        write(out, {"scores.csv": b"2"}, inputs=[link])
    write(out, {"other.csv": b"2"}, inputs=[link])
    assert link.read_bytes() == b"1"


def test_a_link_in_the_way_is_kept_and_the_file_that_it_points_to_is_untouched(tmp_path):
    (tmp_path / "mine").write_bytes(b"mine")
    (tmp_path / "report").symlink_to(tmp_path / "mine")
    (tmp_path / "deck").symlink_to(tmp_path / "absent")
    assert set(write(tmp_path, {"report": b"1", "deck": b"1"})) == {"report", "deck"}
    assert (tmp_path / "report.kept-1").read_bytes() == (tmp_path / "mine").read_bytes() == b"mine"
    assert (tmp_path / "deck.kept-1").is_symlink()


@pytest.mark.parametrize("moves", range(7))
def test_an_interrupt_at_any_move_leaves_the_folder_as_it_was(tmp_path, monkeypatch, moves):
    write(tmp_path / "out", {"tables/a": b"1", "tables/b": b"1", "report": b"1"})
    (tmp_path / "out/tables/a").write_bytes(b"edited")
    contents, paths = contents_of(tmp_path), set(tmp_path.rglob("*"))
    interrupt_move(monkeypatch, moves)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "out", {"tables/a": b"2", "tables/c": b"2"})
    assert contents_of(tmp_path) == contents
    assert set(tmp_path.rglob("*")) == paths


def interrupt_move(monkeypatch, number):
    """Press Ctrl-C just after the move with this number, counted from 0."""
    replace, done = Path.replace, []

    def interrupted(source, target):
        replace(source, target)
        done.append(source)
        if len(done) == number + 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)


SIGNALLED_WRITE = """
import os, signal, sys, time
from pathlib import Path
from core.report.folder import OutputFolder

def write(file):
    file.write(b"scores")
    for _ in range(2):
        time.sleep(0.1)
        os.kill(os.getpid(), number)

number = getattr(signal, sys.argv[2])
signal.signal(number, getattr(signal, sys.argv[3]))
OutputFolder(Path(sys.argv[1]), "run").write({"scores": write})
"""


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such signals.")
@pytest.mark.parametrize(
    ("name", "handling", "left"),
    [("SIGHUP", "SIG_DFL", []), ("SIGTERM", "SIG_DFL", []), ("SIGHUP", "SIG_IGN", ["out"])],
)
def test_a_signal_during_the_write_leaves_nothing_behind_unless_it_is_ignored(tmp_path, name, handling, left):
    done = subprocess.run([sys.executable, "-c", SIGNALLED_WRITE, tmp_path / "out", name, handling], cwd=ROOT)
    assert (done.returncode == 0) == (handling == "SIG_IGN")
    assert [path.name for path in tmp_path.iterdir()] == left


def test_a_failed_write_creates_no_folder(tmp_path):
    def disk_full(_file):
        raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        OutputFolder(tmp_path / "out", "run").write({"a": disk_full})
    assert list(tmp_path.iterdir()) == []


def test_an_edited_manifest_cannot_reach_outside_the_folder(tmp_path):
    write(tmp_path / "out", {"a": b"1"})
    (tmp_path / "precious").write_bytes(b"1")
    (tmp_path / "out/.defaultlab").write_text(f"study.toml\n\n.\n../precious\n{tmp_path / 'precious'}\n")
    write(tmp_path / "out", {"a": b"2"})
    assert (tmp_path / "precious").exists()


def test_a_file_is_no_place_for_results_and_a_folder_is_not_replaced(tmp_path):
    (tmp_path / "file").write_text("")
    (tmp_path / "report").mkdir()
    with pytest.raises(InputError, match="not a folder"):
        OutputFolder(tmp_path / "file", "run").check()
    with pytest.raises(InputError, match="that is a folder"):
        write(tmp_path, {"report": b"1"})


@pytest.fixture
def read_only_parent(tmp_path, monkeypatch):
    """A folder in which nothing can be made, although `os.access` says otherwise, as it does on Windows."""
    (tmp_path / "out").mkdir()
    mkdir = Path.mkdir

    def refusing(path, *args, **kwargs):
        if path.parent == tmp_path and not path.exists():
            raise PermissionError(13, "Access is denied")
        mkdir(path, *args, **kwargs)

    monkeypatch.setattr(Path, "mkdir", refusing)
    return tmp_path


def test_a_writable_folder_under_a_read_only_parent_gets_its_results(read_only_parent):
    write(read_only_parent / "out", {"a": b"1"})
    assert visible_contents_of(read_only_parent / "out") == {"a": b"1"}


def test_a_folder_that_cannot_be_made_is_refused_before_the_work(read_only_parent):
    with pytest.raises(InputError, match="not a folder that can be written to"):
        OutputFolder(read_only_parent / "new", "run").check()


RESULTS = ["study.toml", "deck.pptx", "tables/a.csv", "tables/b.csv"]
USERS_NAMES = [*RESULTS, "study.kept-1.toml", "tables.kept-1/a.csv", "tables.kept-2", ".defaultlab"]
results = st.dictionaries(st.sampled_from(RESULTS), st.sampled_from([b"result 1", b"result 2"]), min_size=1)
commands = st.sampled_from(["run", "run", "score"])


class RunsIntoOneFolder(RuleBasedStateMachine):
    """A user writes, edits, renames and deletes files in a folder, between commands that may be interrupted."""

    def __init__(self):
        super().__init__()
        self.parent = Path(tempfile.mkdtemp())
        self.folder = self.parent / "out"
        self.users_bytes = set()
        self.edits = 0

    def teardown(self):
        shutil.rmtree(self.parent)

    def clear_by_hand(self, name):
        """The user gives up what is under this name, and so may lose those bytes."""
        path = self.folder / name
        if path.is_file():
            self.users_bytes.discard(path.read_bytes())
            path.unlink()
        return path

    @rule(name=st.sampled_from(USERS_NAMES), keeps_time=st.booleans())
    def the_user_writes_or_edits(self, name, keeps_time):
        path = self.folder / name
        if path.is_dir():
            return
        before = path.stat() if path.exists() else None
        self.edits += 1
        content = f"user {self.edits:03}".encode()  # It is as long as a result.
        path.parent.mkdir(parents=True, exist_ok=True)
        self.clear_by_hand(name).write_bytes(content)
        self.users_bytes.add(content)
        if before and keeps_time:
            os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))

    @rule(name=st.sampled_from(USERS_NAMES))
    def the_user_deletes(self, name):
        self.clear_by_hand(name)

    @rule(name=st.sampled_from(RESULTS))
    def the_user_takes_back_a_kept_file(self, name):
        if (self.folder / "study.kept-1.toml").exists() and (self.folder / name).parent.exists():
            (self.folder / "study.kept-1.toml").rename(self.clear_by_hand(name))

    @rule()
    def the_folder_is_an_older_versions(self):
        if self.folder.exists():
            self.clear_by_hand(".defaultlab").write_text("".join(f"{name}\n" for name in RESULTS))

    @rule(contents=results, command=commands, reads=st.none() | st.sampled_from(RESULTS))
    def a_command_runs(self, contents, command, reads):
        before = contents_of(self.folder)
        inputs = [self.folder / reads] if reads in before else []
        if inputs and reads in contents:
            with pytest.raises(InputError, match="would replace"):
                write(self.folder, contents, command, inputs)
            assert contents_of(self.folder) == before
            return
        kept = write(self.folder, contents, command, inputs)
        after = contents_of(self.folder)
        assert contents.items() <= after.items()
        assert reads not in before or after[reads] == before[reads]
        for name, content in before.items():
            if content in self.users_bytes:
                assert after[kept.get(name, name)] == content

    @rule(contents=results, command=commands, move=st.integers(0, 6))
    def a_command_is_interrupted(self, contents, command, move):
        before = contents_of(self.folder)
        with pytest.MonkeyPatch.context() as monkeypatch:
            interrupt_move(monkeypatch, move)
            try:
                write(self.folder, contents, command)
            except KeyboardInterrupt:
                assert contents_of(self.folder) == before

    @invariant()
    def every_byte_that_the_user_wrote_is_still_in_the_folder(self):
        assert self.users_bytes <= set(contents_of(self.folder).values())
        assert not list(self.parent.rglob(".defaultlab-*"))


TestNoSequenceOfRunsDestroysTheUsersBytes = RunsIntoOneFolder.TestCase
TestNoSequenceOfRunsDestroysTheUsersBytes.settings = settings(max_examples=40, stateful_step_count=20)
