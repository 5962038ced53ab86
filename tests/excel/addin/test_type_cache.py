import pytest

from xlcal.excel.addin.type_cache import intact_or_empty, seal

DAMAGE = {
    "a file is removed": lambda folder: (folder / "excel.py").unlink(),
    "a file is cut short": lambda folder: (folder / "dicts.dat").write_bytes(b""),
    "a file is zeroed": lambda folder: (folder / "dicts.dat").write_bytes(bytes(5)),
    "an empty package hides a module": lambda folder: (folder / "excel").mkdir(),
    "it was never finished": lambda folder: (folder / "checksums.txt").unlink(),
}


@pytest.fixture
def folder(tmp_path):
    folder = intact_or_empty(tmp_path / "Łukasz" / "cache")
    (folder / "excel.py").write_text("CLSIDToClassMap = {}")
    (folder / "dicts.dat").write_bytes(b"index")
    seal(folder)
    return folder


def test_an_intact_cache_is_kept(folder):
    assert intact_or_empty(folder) == folder
    assert (folder / "dicts.dat").read_bytes() == b"index"


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_emptied(folder, damage):
    DAMAGE[damage](folder)
    assert intact_or_empty(folder) == folder
    assert list(folder.iterdir()) == []


def test_a_cache_that_cannot_be_emptied_gives_way_to_a_new_one(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    (tmp_path / "cache").write_text("not a folder")
    assert list(intact_or_empty(tmp_path / "cache").iterdir()) == []
