"""An output folder is whole, and the user's files survive."""

import errno
import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from itertools import count
from pathlib import Path

import pytest

from layoutgen.errors import InputError
from layoutgen.export.folder import MANIFEST, Written, check_writable, write_folder

FIRST = {"report.json": b"1", "gerber/top.gbr": b"1", "old/drill.drl": b"1", "same.txt": b"s"}
SECOND = {"report.json": b"2", "gerber/top.gbr": b"2", "kicad/new/board": b"2", "same.txt": b"s"}


def tree(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def files(folder):
    return {name: data for name, data in tree(folder).items() if data and name != MANIFEST}


def test_a_rebuild_replaces_its_own_files_and_removes_stale_ones(tmp_path):
    out = tmp_path / "a" / "out"
    assert write_folder(out, FIRST) == Written()
    assert files(out) == FIRST
    before = (out / "same.txt").stat()
    assert write_folder(out, SECOND) == Written()
    assert files(out) == SECOND
    assert (out / "same.txt").stat().st_ino == before.st_ino
    assert not (out / "old").exists()


def test_the_users_files_survive(tmp_path):
    write_folder(tmp_path, FIRST)
    mine = {"notes": b"n", "gerber/top.gbr": b"edited", "gerber/top.gbr.backup": b"b", "old/drill.drl": b"edited"}
    for name, data in mine.items():
        (tmp_path / name).write_bytes(data)
    written = write_folder(tmp_path, SECOND | {"notes": b"ours"})
    assert dict(written.backups) == {"gerber/top.gbr": "gerber/top.gbr.backup2", "notes": "notes.backup"}
    assert written.kept == ("old/drill.drl",)
    assert len(written.notes) == 3
    assert files(tmp_path) == mine | SECOND | {
        "notes": b"ours",
        "notes.backup": b"n",
        "gerber/top.gbr.backup2": b"edited",
    }


def test_an_identical_file_of_the_users_stays_theirs(tmp_path):
    (tmp_path / "antennas.s2p").write_bytes(b"data")
    assert write_folder(tmp_path, {"antennas.s2p": b"data"}) == Written()
    write_folder(tmp_path, FIRST)
    assert (tmp_path / "antennas.s2p").read_bytes() == b"data"


@pytest.mark.parametrize("manifest", ["{", "[]", '{"format": 2, "sha256": {}}'])
def test_an_unreadable_manifest_loses_nothing(tmp_path, manifest):
    write_folder(tmp_path, FIRST)
    (tmp_path / MANIFEST).write_text(manifest)
    write_folder(tmp_path, SECOND)
    assert files(tmp_path)["report.json.backup"] == files(tmp_path)["old/drill.drl"] == b"1"


@pytest.mark.parametrize("name", ["../x", "/x", "a/../../x", "", "a\\b", "link/x", "folder", "file/x", MANIFEST])
def test_names_that_leave_the_folder_or_are_blocked_are_refused(tmp_path, name):
    out = tmp_path / "out"
    (out / "folder").mkdir(parents=True)
    (out / "file").touch()
    (out / "link").symlink_to(tmp_path / "out" / "folder")
    before = tree(tmp_path)
    with pytest.raises(InputError, match="cannot be written"):
        write_folder(out, FIRST | {name: b"x"})
    assert tree(tmp_path) == before


def test_links_and_manifests_lead_nowhere_outside(tmp_path):
    out, outside = tmp_path / "out", tmp_path / "outside"
    write_folder(out, FIRST)
    outside.write_bytes(b"1")
    manifest = json.loads((out / MANIFEST).read_text())
    manifest["sha256"]["../outside"] = manifest["sha256"]["report.json"]
    (out / MANIFEST).write_text(json.dumps(manifest))
    (out / "report.json").unlink()
    (out / "report.json").symlink_to(outside)
    write_folder(out, SECOND)
    assert outside.read_bytes() == b"1"
    assert (out / "report.json.backup").is_symlink()


@pytest.mark.parametrize("is_rebuild", [False, True])
@pytest.mark.parametrize(("owner", "call"), [(os, "fsync"), (Path, "rename")])
@pytest.mark.parametrize("failure", [OSError(errno.ENOSPC, "No space left on device"), KeyboardInterrupt()])
def test_a_failure_at_any_step_changes_nothing(tmp_path, monkeypatch, is_rebuild, owner, call, failure):
    out = tmp_path / "a" / "out"
    if is_rebuild:
        write_folder(out, FIRST)
        (out / "report.json").write_bytes(b"edited")
    before, real = tree(tmp_path), getattr(owner, call)
    for step in count():
        calls = count()

        def failing(*arguments, step=step, calls=calls):
            if next(calls) == step:
                raise failure
            return real(*arguments)

        monkeypatch.setattr(owner, call, failing)
        try:
            write_folder(out, SECOND)
            break
        except (InputError, KeyboardInterrupt):
            assert tree(tmp_path) == before
    assert step >= 4


def test_ctrl_c_during_the_renames_waits_for_them(tmp_path, monkeypatch):
    write_folder(tmp_path, FIRST)
    real = Path.rename
    monkeypatch.setattr(Path, "rename", lambda *paths: (real(*paths), signal.raise_signal(signal.SIGINT)))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    with pytest.raises(KeyboardInterrupt):
        write_folder(tmp_path, SECOND)
    signal.signal(signal.SIGINT, before)
    assert files(tmp_path) == SECOND


def test_builds_at_once_take_turns(tmp_path):
    builds = [{f"{folder}/{index % 3}": bytes([65 + index]) for folder in "abcdef"} for index in range(12)]
    with ThreadPoolExecutor(4) as pool:
        assert set(pool.map(write_folder, [tmp_path / "out"] * 12, builds)) == {Written()}
    assert files(tmp_path / "out") in builds


def test_check_writable_creates_nothing(tmp_path, monkeypatch):
    check_writable(tmp_path / "a" / "b")
    assert tree(tmp_path) == {}
    (tmp_path / "file").touch()
    (tmp_path / "dangling").symlink_to("nowhere")
    for name in ("file", "file/out", "dangling", "x" * 300):
        with pytest.raises(InputError, match="choose another"):
            check_writable(tmp_path / name)
    monkeypatch.setattr(os, "access", lambda *_: False)
    with pytest.raises(InputError, match="may not write"):
        check_writable(tmp_path / "out")
