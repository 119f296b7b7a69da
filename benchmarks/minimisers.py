"""The paper's experiment: recover three steps of 102 species from samples of 2000 and 5000.

    python benchmarks/minimisers.py [--seeds 20]

Each figure is a median over the seeds. The ratio is the L1 error of the recovered rank
probabilities over that of the sorted raw frequencies; below 1 is an improvement.
"""

import argparse
import time
from collections.abc import Callable

import numpy as np

import bayesdiv as bd

SAMPLE_SIZES = (2000, 5000)
TRUTH = bd.theory.three_steps(102)

Method = Callable[[bd.Counts, int], np.ndarray]


def minimiser(method: str, **options: str) -> Method:
    return lambda counts, seed: bd.minimise(counts, method, seed=seed, **options).probabilities


# A method takes the counts and a seed, and returns rank-ordered probabilities.
METHODS: dict[str, Method] = {
    "clusters": minimiser("clusters"),
    **{
        f"ranks, {predictor}, {update}": minimiser("ranks", predictor=predictor, update=update)
        for predictor in ("analytic", "simulated")
        for update in ("deterministic", "monte-carlo")
    },
}


def error(probabilities: np.ndarray) -> float:
    difference = np.zeros(max(probabilities.size, TRUTH.size))
    difference[: TRUTH.size] = TRUTH
    difference[: probabilities.size] -= probabilities
    return float(np.abs(difference).sum())


def run(method: Method, sample_size: int, seed: int) -> tuple[float, float]:
    counts = bd.theory.sample(TRUTH, sample_size, seed=seed)
    start = time.process_time()
    probabilities = method(counts, seed)
    seconds = time.process_time() - start
    return error(probabilities) / error(counts.abundances / sample_size), seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--method", action="append", choices=METHODS, help="default: all")
    options = parser.parse_args()
    columns = ["method", *(f"ratio, M = {size}" for size in SAMPLE_SIZES), "CPU seconds a run"]
    print("|", " | ".join(columns), "|\n" + "| --- " * len(columns) + "|")
    for name in options.method or METHODS:
        runs = np.array(
            [
                [run(METHODS[name], size, seed) for seed in range(options.seeds)]
                for size in SAMPLE_SIZES
            ]
        )
        figures = [*np.median(runs[..., 0], axis=1), np.median(runs[..., 1])]
        print(f"| {name} |", " | ".join(f"{figure:.2f}" for figure in figures), "|", flush=True)


if __name__ == "__main__":
    main()
