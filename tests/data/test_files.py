import errno
import os

import pytest

from floorwise.data.files import MAX_FILE_BYTES, check_writable, write_whole
from floorwise.data.reading import read
from floorwise.problems.errors import InputError


def test_a_full_disk_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    write_whole(tmp_path / "plan.csv", "old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="the disk is full"):
        write_whole(tmp_path / "plan.csv", "new")
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("plan.csv", "old")]


def test_a_link_and_the_permissions_survive(tmp_path):
    target, link = tmp_path / "plan.csv", tmp_path / "link.csv"
    target.touch(0o600)
    link.symlink_to(target)
    write_whole(link, "é")
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (
        True,
        "é".encode(),
        0o600,
    )


@pytest.mark.parametrize(
    ("name", "message"), [("absent/plan.csv", "there is no folder"), ("", "it is a folder")]
)
def test_a_place_that_cannot_be_written_is_known_beforehand(name, message, tmp_path):
    with pytest.raises(InputError, match=message):
        check_writable(tmp_path / name)


def test_a_file_past_the_limit_is_refused_unread(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 200 MB"):
        read(tmp_path / "huge.csv")


def test_too_many_departments_are_refused(read_text):
    with pytest.raises(InputError, match="departments are more than the limit"):
        read_text("from,to,flow\n" + "".join(f"a{k},b{k},1\n" for k in range(1600)))
