"""Convergence, time and memory on very rich, very steep and irregular samples.

    python benchmarks/hard_samples.py [--seeds 5] [--most 1000000]

Each seed draws a new sample and a new fit. Times are processor seconds, and are also given over
that of a usual fit (500 species, 2,000 individuals), which is timed again before each row.
"""

import argparse
import resource
import statistics
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

import bayesdiv as bd
from bayesdiv import theory

USUAL = theory.sample(theory.lognormal(500, 1.5), 2000, seed=1)
# Times seen and numbers of species that no random sample would give.
IRREGULAR = [1, 2, 3, 4, 5, 8, 60], np.array([15_000, 7000, 6200, 2400, 1100, 300, 20])


def irregular(scale: int, seed: int) -> bd.Counts:
    return bd.Counts.from_frequencies(IRREGULAR[0], scale * IRREGULAR[1])


def cases(most: int) -> Iterator[tuple[str, Callable[..., bd.Counts]]]:
    yield "geometric, 3 × 10^9 reads", partial(theory.sample, theory.geometric(10, 0.9), 3 * 10**9)
    for species in (10**3, 10**4, 10**5, 10**6):
        if species <= most:
            lognormal = theory.lognormal(round(1.23 * species), 1.5)
            yield "lognormal", partial(theory.sample, lognormal, round(12.3 * species))
            yield "Zipf", partial(theory.sample, theory.zipf(2 * species), 12 * species)


def timed(counts: bd.Counts, seed: int) -> tuple[float, bool]:
    """The processor time, and whether the first attempt converged."""
    start = time.process_time()
    fit = bd.fit(counts, seed=seed, progress=False)
    converged = not any("not converged" in warning for warning in fit.warnings)
    return time.process_time() - start, converged and fit.idata.sample_stats.attrs["attempts"] == 1


def report(name: str, draw: Callable[..., bd.Counts], seeds: int) -> None:
    usual = timed(USUAL, 1)[0]
    samples = [draw(seed=seed) for seed in range(seeds)]
    times, first = zip(*map(timed, samples, range(seeds)), strict=True)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (
        1e9 if sys.platform == "darwin" else 1e9 / 1024
    )
    print(
        f"| {name} | {samples[0].observed_species:,} | {sum(first)} of {seeds} | "
        f"{statistics.median(times):.1f} s | {max(times) / usual:.1f}× | {peak:.2f} GB |",
        flush=True,
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--most", type=int, default=10**6, help="observed species, at most")
    options = parser.parse_args()
    timed(USUAL, 1)
    print(
        "| sample | species seen | converged at once | median | slowest over usual | peak so far |"
    )
    print("| --- " * 6 + "|")
    for scale in (1, 3, 8):
        report("irregular", partial(irregular, scale), 1)
    for name, draw in cases(options.most):
        report(name, draw, options.seeds)


if __name__ == "__main__":
    main()
