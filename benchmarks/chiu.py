"""Richness on three designs of Chiu (2023, PeerJ 11:e14540), beside the errors published there.

    python benchmarks/chiu.py [--samples 30] [--model mixture]

Each community has 1,000 species. The last line gives the geometric mean of our RMSE over Chiu's,
where an RMSE under one species counts as one.
"""

import argparse

import numpy as np
from scipy import stats

import bayesdiv as bd
from bayesdiv import theory

RICHNESS, SIZES = 1000, (1000, 2000, 4000, 8000)
# Each community, and the RMSE of Chiu's estimator at each size.
DESIGNS = {
    "even": (theory.even(RICHNESS), (88.3, 32.6, 7.7, 1.2)),
    "1/(j + 10)": (theory.zipf_mandelbrot(RICHNESS, 1, 10), (129.5, 89.1, 49.5, 18.3)),
    "1/j^0.9": (theory.zipf(RICHNESS, 0.9), (150.3, 102.7, 56.4, 23.6)),
}


def misses(abundances: np.ndarray, model: str) -> np.ndarray:
    """The estimate and the two limits, less the truth."""
    table = bd.fit(abundances, model, seed=1, progress=False).summary()
    return table.loc["richness", ["estimate", "low", "high"]].to_numpy(float) - RICHNESS


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--samples", type=int, default=30)
    parser.add_argument("--model", default="mixture")
    options, rng = parser.parse_args(), np.random.default_rng(0)
    print("| probabilities | M | bias | RMSE | Chiu's RMSE | coverage |")
    print("| --- " * 6 + "|")
    ratios, coverages = [], []
    for name, (truth, published) in DESIGNS.items():
        for size, theirs in zip(SIZES, published, strict=True):
            samples = rng.multinomial(size, truth, options.samples)
            estimate, low, high = np.transpose([misses(each, options.model) for each in samples])
            ours, held = np.sqrt(np.mean(estimate**2)), np.mean((low <= 0) & (high >= 0))
            ratios.append(max(ours, 1) / theirs)
            coverages.append(held)
            cells = f"{estimate.mean():+.1f} | {ours:.1f} | {theirs} | {held:.2f}"
            print(f"| {name} | {size:,} | {cells} |", flush=True)
    print(f"RMSE {stats.gmean(ratios):.2f} times Chiu's; coverage {np.mean(coverages):.2f}")


if __name__ == "__main__":
    main()
