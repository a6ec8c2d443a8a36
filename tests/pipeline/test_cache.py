import ast
from pathlib import Path

import pytest

from wpcn import Link
from wpcn.pipeline import cache as cache_module
from wpcn.pipeline.batches import run_batch
from wpcn.pipeline.cache import POINT_SOURCES, PointCache
from wpcn.pipeline.points import Point
from wpcn.support.errors import WpcnError
from wpcn.support.fingerprint import PACKAGE

GOOD = Point("link", Link(battery=1e-7).as_dict(), "fb-ftt")
BAD = Point("link", GOOD.settings | {"m": -1.0}, "fb-ftt")


def test_every_truncation_and_a_changed_digit_are_noticed(tmp_path):
    cache = PointCache(tmp_path)
    cache.compute(GOOD)
    path = Path(cache.path(GOOD.key))
    whole = path.read_bytes()
    assert cache.holds(GOOD)
    for damaged in [
        *(whole[:end] for end in range(len(whole))),
        whole.replace(b"0.0888", b"0.0889"),
    ]:
        path.write_bytes(damaged)
        assert not cache.holds(GOOD)
    with pytest.raises(WpcnError, match=path.name):
        cache.read(GOOD)


def test_a_batch_keeps_going_past_a_failing_point(tmp_path):
    cache = PointCache(tmp_path / "points")
    failures = run_batch(cache, [BAD, GOOD])
    assert cache.holds(GOOD)
    assert list(failures) == [BAD.key]
    assert "m=-1.0" in failures[BAD.key]


def test_a_new_library_version_is_a_new_cache(tmp_path, monkeypatch):
    before = PointCache(tmp_path).code
    monkeypatch.setattr("wpcn.support.fingerprint.library_version", lambda name: "0")
    monkeypatch.setattr(cache_module, "fingerprint", cache_module.fingerprint.__wrapped__)
    assert PointCache(tmp_path).code != before


def test_the_fingerprint_covers_all_that_computes_a_point():
    covered = {path for pattern in POINT_SOURCES for path in PACKAGE.glob(pattern)}
    imported = {
        PACKAGE.parent / f"{node.module.replace('.', '/')}.py"
        for path in covered
        for node in ast.walk(ast.parse(path.read_text("utf-8")))
        if isinstance(node, ast.ImportFrom) and node.module.startswith("wpcn.")
    }
    without_numerics = {"arrays", "errors", "files", "fingerprint", "points"}
    without_numerics |= {"carried_units", "kernel_cache", "renamed", "threads"}
    assert {path.stem for path in imported - covered if path.exists()} == without_numerics
