"""How well the rank-ordered probabilities are recovered, beside the paper's second minimiser.

    python benchmarks/ranks.py [--samples 10] [--model mixture]

The error is the L1 distance from the true probabilities, over that of the raw frequencies. The
posterior is represented by each rank's median. "In band" is the share of the true ranks that lie in
the 95% band, and "levels" the weight of the sharp levels.
"""

import argparse

import numpy as np

import bayesdiv as bd
from bayesdiv import theory

TWO_LEVELS = np.repeat([6.0, 1.0], [100, 500])
# The first three are the paper's examples.
COMMUNITIES = [
    ("even, 1000", theory.even(1000), (1000, 10_000)),
    ("three steps, 102", theory.three_steps(), (2000, 5000)),
    ("exponential, 100", theory.exponential(100), (500, 5000)),
    ("two levels, 600", TWO_LEVELS / TWO_LEVELS.sum(), (800, 4000)),
    ("lognormal(1.3), 300", theory.lognormal(300, 1.3), (500, 5000)),
    ("Zipf(0.9), 500", theory.zipf(500, 0.9), (1000, 10_000)),
]


def error(ranked: np.ndarray, truth: np.ndarray) -> float:
    shared = min(ranked.size, truth.size)
    beyond = ranked[shared:].sum() + truth[shared:].sum()
    return np.abs(ranked[:shared] - truth[:shared]).sum() + beyond


def measure(counts: bd.Counts, truth: np.ndarray, model: str) -> list[float]:
    fit = bd.fit(counts, model, seed=1, progress=False)
    draws = fit.ranks(thin=8, top=3 * truth.size)
    low, median, high = draws.quantile([0.025, 0.5, 0.975], ("chain", "draw")).values
    shared = min(median.size, truth.size)
    held = (low[:shared] <= truth[:shared]) & (truth[:shared] <= high[:shared])
    raw = error(counts.abundances / counts.sample_size, truth)
    minimiser = bd.minimise(counts, "ranks", seed=1).probabilities
    levels = fit.parts["weight"].filter(like="level").sum()
    return [
        error(median, truth) / raw,
        error(minimiser, truth) / raw,
        held.sum() / truth.size,
        levels,
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=10)
    parser.add_argument("--model", default="mixture")
    options, rng = parser.parse_args(), np.random.default_rng(0)
    print("| community, N | M | posterior | minimiser | in band | levels |")
    print("| --- " * 6 + "|")
    for name, truth, sizes in COMMUNITIES:
        for size in sizes:
            samples = map(bd.Counts.from_abundances, rng.multinomial(size, truth, options.samples))
            means = np.mean([measure(counts, truth, options.model) for counts in samples], axis=0)
            print(f"| {name} | {size:,} | {' | '.join(f'{x:.2f}' for x in means)} |", flush=True)


if __name__ == "__main__":
    main()
