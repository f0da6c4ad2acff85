"""The self-attention autoencoder of Fujiwara et al. (2023), served with NumPy alone.

load_detector("autoencoder")                                            the shipped weights
load_detector("autoencoder", parameters={"weights": read_weights(path)})    a fleet's own

Where we depart from the paper:

- A code of 8 numbers stands between two attention stacks, or the network would copy (see `network`).
- The sizes are not tuned, and the shared threshold is set on our data: an error's scale is one network's.
- It is trained on daily life and on wake in a sleep laboratory, as we have no long recordings of driving.
- Ectopic and lost beats are dropped, or one early beat would stay in the window for a minute.
- A driver's own threshold comes from their first minutes, since nobody scores a real drive by EEG.
- The alarm's timer runs beat by beat, but the alarm is reported at the end of its 15-second step.
"""

from fitcheck.monitoring.autoencoder.detector import build
from fitcheck.monitoring.autoencoder.network import WINDOW_BEATS
from fitcheck.monitoring.autoencoder.weights import Weights, WeightsError, read_weights, shipped_weights
from fitcheck.monitoring.autoencoder.windows import windows_of

__all__ = [
    "WINDOW_BEATS",
    "Weights",
    "WeightsError",
    "build",
    "read_weights",
    "shipped_weights",
    "windows_of",
]
