"""A damaged file in the kernel cache is noticed and replaced."""

import pytest

from wpcn.support import jit

DAMAGES = {
    "emptied": lambda data: b"",
    "cut short": lambda data: data[: len(data) // 2],
    "one bit": lambda data: data[:99] + bytes([data[99] ^ 1]) + data[100:],
    "another pickle": lambda data: b"N.",
}


def doubled(number):
    return 2 * number


@pytest.fixture
def is_loaded(tmp_path, monkeypatch):
    """Run a kernel as a new process would, and tell whether it came from the cache."""
    monkeypatch.setattr(jit, "cache_folder", lambda: tmp_path)

    def run():
        kernel = jit.kernel(doubled)
        assert kernel(21) == 42
        return bool(kernel.stats.cache_hits)

    assert (run(), run()) == (False, True)
    return run


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_once(is_loaded, tmp_path, suffix):
    (path,) = tmp_path.rglob(f"*.{suffix}")
    for name, damage in DAMAGES.items():
        path.write_bytes(damage(path.read_bytes()))
        assert (is_loaded(), is_loaded()) == (False, True), name
    path.unlink()
    path.mkdir()
    assert not is_loaded()
