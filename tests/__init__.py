import os
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]

# As the `fitcheck` command does. On matrices this small, more BLAS threads only take the other tests' core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
