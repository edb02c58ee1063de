from pathlib import Path

import pytest

import exactrel as xr
from exactrel.support.files import decode, write_atomically


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_common_encodings_and_line_ends_read_alike(encoding):
    assert decode("a × é\r\nb\rc".encode(encoding), "f") == "a × é\nb\nc"


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    target = tmp_path / "kept.txt"
    target.write_text("old")

    def fail(self, _):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(Path, "replace", fail)
    with pytest.raises(xr.InputError, match="No space"):
        write_atomically(target, "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("kept.txt", "old")]
