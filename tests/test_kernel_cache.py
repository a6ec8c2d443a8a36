"""The kernel cache notices edits and damage, and a kernel runs without it."""

import sys

import pytest

from wpcn.support import jit, kernel_cache

DAMAGES = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:9] + bytes([data[9] ^ 1]) + data[10:],
    "another pickle": lambda data: b"N.",
}
FACTOR = 2


def doubled(number):
    return FACTOR * number


@pytest.fixture
def is_loaded(tmp_path, monkeypatch):
    """Run a kernel as a new process would, and tell whether it came from the cache."""
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path)

    def stamps():
        return {(path, path.stat().st_mtime_ns) for path in tmp_path.rglob("*.nbc")}

    def run(expected=42):
        kernel_cache.code_digest.cache_clear()
        before = stamps()
        assert jit.kernel(doubled)(21) == expected
        return bool(before) and stamps() == before

    assert (run(), run()) == (False, True)
    return run


@pytest.mark.parametrize("name", ["*.nbi", "*.nbc", "checksum"])
def test_a_damaged_file_is_compiled_again_once(is_loaded, tmp_path, name):
    (path,) = tmp_path.rglob(name)
    for how, damage in DAMAGES.items():
        path.write_bytes(damage(path.read_bytes()))
        assert (is_loaded(), is_loaded()) == (False, True), how
    path.unlink()
    path.mkdir()
    assert jit.kernel(doubled)(4) == 8


def test_a_changed_constant_is_not_served_from_the_cache(is_loaded, monkeypatch):
    monkeypatch.setattr(sys.modules[__name__], "FACTOR", 3)
    assert (is_loaded(63), is_loaded(63)) == (False, True)


def test_a_kernel_runs_when_its_folder_can_no_longer_be_written(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path / "cache")
    kernel = jit.kernel(doubled)
    assert kernel(1) == 2
    (tmp_path / "cache").rename(tmp_path / "moved")
    (tmp_path / "cache").touch()
    assert kernel(1.5) == 3.0
