"""The paper's experiment: recover three steps of 102 species from samples of 2000 and 5000.

    python benchmarks/minimisers.py [--seeds 20] [--method NAME]
    python benchmarks/minimisers.py --speed

Each figure is a median over the seeds. The ratio is the L1 error of the recovered rank
probabilities over that of the sorted raw frequencies; below 1 is an improvement. `--speed`
times the default minimisers and the table of baselines on small and large samples instead.
"""

import argparse
import time
import timeit
from collections.abc import Callable
from functools import partial

import numpy as np

import bayesdiv as bd

SAMPLE_SIZES = (2000, 5000)
TRUTH = bd.theory.three_steps(102)

Method = Callable[[bd.Counts, int], np.ndarray]


def minimiser(method: str, **options: str) -> Method:
    return lambda counts, seed: bd.minimise(counts, method, seed=seed, **options).probabilities


def posterior(counts: bd.Counts, seed: int) -> np.ndarray:
    """The default model's median of each rank's probability."""
    ranks = bd.fit(counts, seed=seed, progress=False).ranks(thin=4)
    return ranks.median(("chain", "draw")).values


# A method takes the counts and a seed, and returns rank-ordered probabilities.
METHODS: dict[str, Method] = {
    "clusters": minimiser("clusters"),
    **{
        f"ranks, {predictor}, {update}": minimiser("ranks", predictor=predictor, update=update)
        for predictor in ("analytic", "simulated")
        for update in ("deterministic", "monte-carlo")
    },
    "posterior": posterior,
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


def print_header(*columns: str) -> None:
    print("|", " | ".join(columns), "|\n" + "| --- " * len(columns) + "|")


def print_speed() -> None:
    samples = {
        "spiders, girdled": bd.example("spiders")["girdled"],
        "Barro Colorado trees": bd.example("bci")["bci"],
        "lognormal": bd.theory.sample(bd.theory.lognormal(1_500_000, 2.5), 10**8, seed=1),
    }
    calls = (bd.minimise, lambda counts: bd.minimise(counts, "ranks"), bd.baselines)
    bd.baselines([2, 1])  # The first call pays for the imports.
    print_header("sample", "observed species", "`clusters`", "`ranks`", "`baselines`")
    for name, counts in samples.items():
        seconds = [
            timeit.timeit(partial(call, counts), timer=time.process_time, number=3) / 3
            for call in calls
        ]
        figures = " | ".join(f"{figure:.2f}" for figure in seconds)
        print(f"| {name} | {counts.observed_species:,} | {figures} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--seeds", type=int, default=20)
    parser.add_argument("--method", action="append", choices=METHODS, help="default: all")
    parser.add_argument("--speed", action="store_true")
    options = parser.parse_args()
    if options.speed:
        print_speed()
        return
    print_header("method", *(f"ratio, M = {size}" for size in SAMPLE_SIZES), "CPU seconds a run")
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
