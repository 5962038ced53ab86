import os

from xlcal.conda import missing_folders


def test_only_what_activation_would_add_is_missing(tmp_path):
    conda, plain = tmp_path / "conda", tmp_path / "plain"
    for folder in (conda / "conda-meta", conda / "Library/bin", conda / "Library/usr/bin", plain / "Library/bin"):
        folder.mkdir(parents=True)
    wanted = [conda / "Library/usr/bin", conda / "Library/bin"]
    assert missing_folders([plain, conda], str(plain)) == missing_folders([conda, conda], "") == wanted
    assert missing_folders([plain, plain], "") == []
    assert missing_folders([conda], os.pathsep.join(f"{folder}{os.sep}" for folder in wanted)) == []
