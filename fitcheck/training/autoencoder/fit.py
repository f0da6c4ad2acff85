"""Algorithm 1 of Fujiwara 2023, from its step 5: normalise the awake windows, and train on them."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from fitcheck.arrays import Floats
from fitcheck.monitoring.autoencoder import WINDOW_BEATS, Weights
from fitcheck.monitoring.autoencoder.network import Layers, Singles
from fitcheck.recordings import Intervals
from fitcheck.training.autoencoder.copying import Rebuild
from fitcheck.training.autoencoder.network import first_layers, reconstruct, reconstruct_without_code
from fitcheck.training.autoencoder.windows import sample_windows

Forward = Callable[[Layers, jax.Array], jax.Array]

# The paper names Adam and no more. With these, the error levels off in about 20 s on one core.
STEPS, BATCH, PEAK_RATE = 1500, 16, 0.005
# Gradients are clipped, so that one window of artefacts cannot undo earlier training.
LONGEST_GRADIENT = 1.0
# The paper's confidence limit, and enough windows to find it within a few per cent.
PERCENTILE, THRESHOLD_WINDOWS = 99, 10_000


def train_on_streams(streams: Iterable[Intervals], *, seed: int = 0, steps: int = STEPS) -> Weights:
    """Weights from awake streams, each of which gives at most one driver's share of the windows."""
    windows_ms = [sample_windows([stream], seed) for stream in streams]
    return train(np.concatenate([np.empty((0, WINDOW_BEATS)), *windows_ms]), seed=seed, steps=steps)


def train(windows_ms: Floats, *, seed: int = 0, steps: int = STEPS) -> Weights:
    """Weights from awake windows, one a row. The same windows and seed give the same weights.

    The shared threshold is the 99th percentile of these windows' errors, until the caller sets a better one.
    """
    if windows_ms.shape[1:] != (WINDOW_BEATS,) or not windows_ms.size or not np.isfinite(windows_ms).all():
        raise ValueError(f"Training needs rows of {WINDOW_BEATS} finite intervals.")
    if not np.ptp(windows_ms):
        raise ValueError("Training needs intervals that vary.")
    random = np.random.default_rng(seed)
    start = Weights(first_layers(random), float(windows_ms.mean()), float(windows_ms.std()), np.inf)
    batches = start.normalised(random.choice(windows_ms, (steps, BATCH)))
    weights = replace(start, layers=_descend(reconstruct, start.layers, batches))
    sample = random.choice(windows_ms, min(len(windows_ms), THRESHOLD_WINDOWS), replace=False)
    return replace(weights, shared_threshold=float(np.percentile(weights.errors(sample), PERCENTILE)))


def train_control(windows: Singles, steps: int = STEPS) -> Rebuild:
    """The same stacks and training, on normalised windows, with nothing to stop them copying."""
    random = np.random.default_rng(0)
    layers = _descend(reconstruct_without_code, first_layers(random), random.choice(windows, (steps, BATCH)))
    forward = jax.jit(reconstruct_without_code)
    return lambda given: np.asarray(forward(layers, given))


def _descend(forward: Forward, layers: Layers, batches: Singles) -> Layers:
    """One step of Adam for each batch of normalised windows, against the squared error."""
    rate = optax.cosine_decay_schedule(PEAK_RATE, len(batches))
    optimiser = optax.chain(optax.clip_by_global_norm(LONGEST_GRADIENT), optax.adam(rate))

    def loss(layers: Layers, windows: jax.Array) -> jax.Array:
        return jnp.square(forward(layers, windows) - windows).sum(axis=1).mean()

    @jax.jit
    def step(layers: Layers, state: Any, windows: jax.Array) -> tuple[Layers, Any]:
        updates, state = optimiser.update(jax.grad(loss)(layers, windows), state)
        return optax.apply_updates(layers, updates), state

    state = jax.jit(optimiser.init)(layers)
    for batch in batches:
        layers, state = step(layers, state, batch)
    return {name: np.asarray(layer) for name, layer in layers.items()}
