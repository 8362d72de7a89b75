import errno
import os

import pytest

from tfmp import InputError
from tfmp.io import files
from tfmp.io.files import decode, read_bytes, write_atomically

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def path(tmp_path):
    (tmp_path / "file").write_text("old")
    return tmp_path / "file"


def test_a_write_leaves_only_the_file(path):
    write_atomically(path, "né\n")
    assert list(path.parent.iterdir()) == [path] and path.read_bytes() == "né\n".encode()


def test_a_failed_write_leaves_the_old_file_whole(path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="file: cannot be written: No space left"):
        write_atomically(path, "new")
    assert list(path.parent.iterdir()) == [path] and path.read_text() == "old"


@posix
def test_a_link_is_written_through(path):
    link = path.with_name("link")
    link.symlink_to(path)
    write_atomically(link, "new")
    assert link.is_symlink() and path.read_text() == "new"


@posix
def test_a_private_file_stays_private(path):
    path.chmod(0o600)
    write_atomically(path, "new")
    assert path.stat().st_mode & 0o777 == 0o600


def test_a_missing_or_oversized_file_is_refused(path, monkeypatch):
    with pytest.raises(InputError, match="absent: cannot be read"):
        read_bytes(path.with_name("absent"))
    monkeypatch.setattr(files, "MAX_FILE_BYTES", 2)
    with pytest.raises(InputError, match="larger than the limit"):
        read_bytes(path)


def test_one_stray_byte_does_not_garble_a_utf8_file():
    with pytest.raises(InputError, match="line 2: byte 0xE9 is not UTF-8"):
        decode("Épicerie\n".encode() + "Café".encode("cp1252"), "a.csv")


def test_windows_text_that_is_utf8_in_places_by_chance_is_read():
    text = "«\xa0Café\xa0»"
    assert decode(text.encode("cp1252"), "a.csv") == (text, "cp1252")
