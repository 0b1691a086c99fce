import os
from pathlib import Path

import pytest

os.environ.setdefault("MPLBACKEND", "agg")


@pytest.fixture(scope="session")
def reference():
    """The folder of real gauge records and other programs' results, which we may not ship."""
    folder = os.environ.get("REGREG_REFERENCE")
    if not folder:
        pytest.skip("set REGREG_REFERENCE to the folder of reference data to run this test")
    assert Path(folder).is_dir(), f"REGREG_REFERENCE is not a folder: {folder}"
    return Path(folder).resolve()
