from pathlib import Path

import pytest

from core.errors import InputError
from core.report.folder import check_folder, write_folder


def writing(**contents):
    return {name.replace("__", "/"): lambda file, text=text: file.write(text) for name, text in contents.items()}


def contents_of(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_second_run_removes_the_firsts_files_and_no_others(tmp_path):
    write_folder(tmp_path / "out", writing(tables__a=b"1", tables__b=b"1", report=b"1"))
    (tmp_path / "out/tables/mine").write_bytes(b"mine")
    write_folder(tmp_path / "out", writing(tables__a=b"2"))
    assert contents_of(tmp_path / "out") == {"tables/a": b"2", "tables/mine": b"mine", ".defaultlab": b"tables/a\n"}


@pytest.mark.parametrize("moves", range(6))
def test_an_interrupt_at_any_move_leaves_the_folder_as_it_was(tmp_path, monkeypatch, moves):
    write_folder(tmp_path / "out", writing(tables__a=b"1", tables__b=b"1"))
    before, replace, done = contents_of(tmp_path), Path.replace, []

    def interrupted(source, target):
        replace(source, target)
        done.append(source)
        if len(done) == moves + 1:
            raise KeyboardInterrupt

    monkeypatch.setattr(Path, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path / "out", writing(tables__a=b"2", tables__c=b"2"))
    assert contents_of(tmp_path) == before


def test_a_failed_write_creates_no_folder(tmp_path):
    def disk_full(_file):
        raise OSError(28, "No space left on device")

    with pytest.raises(InputError, match="No space left"):
        write_folder(tmp_path / "out", {"a": disk_full})
    assert list(tmp_path.iterdir()) == []


def test_an_edited_list_of_files_cannot_reach_outside_the_folder(tmp_path):
    write_folder(tmp_path / "out", writing(a=b"1"))
    (tmp_path / "precious").write_bytes(b"1")
    (tmp_path / "out/.defaultlab").write_text(f"../precious\n{tmp_path / 'precious'}\n")
    write_folder(tmp_path / "out", writing(a=b"2"))
    assert (tmp_path / "precious").exists()


def test_a_file_is_no_place_for_results(tmp_path):
    (tmp_path / "out").write_text("")
    with pytest.raises(InputError, match="not a folder"):
        check_folder(tmp_path / "out")
