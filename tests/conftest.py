import pytest
from hypothesis import settings

from wpcn.inputs.config import load_config
from wpcn.support.garbage import collect_seldom

from support import ROOT, Workspace

collect_seldom()
# Hypothesis also draws on the constants of imported modules. A whole run imports them all, so it
# repeats its examples, but a run of one file may meet others.
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture
def workspace(tmp_path):
    """The small config in a folder of its own, run with the checkout's workflow."""
    return Workspace(tmp_path / "a folder")


@pytest.fixture
def load(tmp_path):
    """Load a config from its text or bytes."""

    def load_text(text, **overrides):
        path = tmp_path / "study.yaml"
        path.write_bytes(text.encode() if isinstance(text, str) else text)
        return load_config([path], overrides)

    return load_text


@pytest.fixture(scope="session")
def shipped():
    return load_config([ROOT / "config.yaml"])
