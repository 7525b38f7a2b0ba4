import os
from pathlib import Path

import pytest
from hypothesis import settings

from scenes import ROOT

settings.register_profile("seeded", derandomize=True, database=None, deadline=None, max_examples=20)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """Real routes and layers, which are not ours to ship."""
    folder = Path(os.environ.get("PIPELINE_RISK_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the real data sets are absent; set PIPELINE_RISK_DATA to their folder")
    return folder
