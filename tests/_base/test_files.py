import stat

import pytest

from bayesdiv._base.files import replacing


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def test_a_tilde_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with replacing("~/a") as partial:
        partial.write_text("new")
    (tmp_path / "b").write_text("plain")
    assert (tmp_path / "a").read_text() == "new"
    assert mode(tmp_path / "a") == mode(tmp_path / "b")


@pytest.mark.parametrize("kept", [0o600, 0o666, 0o444])
def test_a_replaced_file_keeps_its_mode(kept, tmp_path):
    (file := tmp_path / "a").touch()
    file.chmod(kept)
    with replacing(file) as partial:
        partial.write_text("new")
        assert mode(partial) & ~kept & 0o077 == 0
    assert (file.read_text(), mode(file)) == ("new", kept)


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    (file := tmp_path / "a").write_text("old")
    with pytest.raises(TypeError), replacing(file) as partial:
        partial.write_text(None)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
