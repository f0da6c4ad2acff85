"""Where the public data sets are, for tests and benchmarks. benchmarks/README.md gives their layout."""

import os
from pathlib import Path

from tests import CHECKOUT

SETTING = "FITCHECK_DATASETS"
ROOT = Path(os.environ.get(SETTING) or CHECKOUT.parent / "shared" / "data")
