"""Every speed and memory figure, as ratios, in one run. Use a quiet machine.

    python benchmarks/speed.py [--cap 120]

It needs the `benchmark` extra, for the peer hillrep (a port of iNEXT). Communities are lognormal
with σ = 1.5. Times are on the wall clock, once compiled; ours are medians over three seeds.
"""

import argparse
import multiprocessing
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import hillrep

import bayesdiv as bd

SIZES = ((50, 200), (500, 2_000), (2_000, 20_000), (5_000, 200_000))


def sample(richness: int, size: int) -> bd.Counts:
    return bd.theory.sample(bd.theory.lognormal(richness, 1.5), size, seed=1)


def seconds(call: Callable[[], Any]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def ours(counts: bd.Counts, then: Callable[[bd.Fit], Any] = bd.Fit.summary) -> float:
    def run(seed: int) -> None:
        then(bd.fit(counts, seed=seed, progress=False))

    return statistics.median(seconds(partial(run, seed)) for seed in (1, 2, 3))


def apart(job: Callable[..., Any], counts: bd.Counts, cap: float) -> Any:
    """Run a job in a new process, and return None if it outlasts the cap."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        pool.apply(abs, (0,))
        try:
            return pool.apply_async(job, (counts,)).get(cap)
        except multiprocessing.TimeoutError:
            return None


def peer_curves(counts: bd.Counts) -> float:
    hillrep.estimate([3, 2, 1, 1], n_boot=2)
    return seconds(partial(hillrep.estimate, counts.abundances))


def peer_asymptotes(counts: bd.Counts) -> float:
    data = hillrep.AbundanceCounts(counts.abundances)
    return seconds(lambda: [hillrep.asymptotic_hill(data, q) for q in (0, 1, 2)])


def time_and_peak(counts: bd.Counts) -> tuple[float, float]:
    bd.fit([3, 2, 1], draws=10, progress=False)
    taken = seconds(lambda: bd.fit(counts, seed=1, progress=False).summary())
    unit = 1 if sys.platform == "darwin" else 1024
    return taken, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9


def against_the_peer(cap: float) -> None:
    print("N, M: fit and curves; the peer's curves; the fit alone; the peer's point estimates")
    for richness, size in SIZES:
        counts = sample(richness, size)
        both, alone = ours(counts, bd.accumulation), ours(counts)
        curves, points = apart(peer_curves, counts, cap), peer_asymptotes(counts)
        over, curves = ("", curves) if curves else ("over ", cap)
        print(
            f"  {richness:,}, {size:,}: {both:.2f} s; {over}{curves:.2f} s, "
            f"{over}{curves / both:.1f}× ours; {alone:.2f} s; {points:.2g} s, "
            f"{points / alone:.2g}× ours"
        )


def scaling() -> None:
    small, large = (ours(sample(2_000, size)) for size in (10**4, 10**8))
    print(f"N = 2,000, M = 10^4 and 10^8: {small:.2f} s and {large:.2f} s, {large / small:.1f}×")
    previous = None
    for observed in (10**2, 10**3, 10**4, 10**5, 10**6):
        counts = sample(round(1.23 * observed), round(12.3 * observed))
        taken, peak = apart(time_and_peak, counts, 3600)
        ratio = f", {taken / previous:.1f}× the last" if previous else ""
        print(f"{counts.observed_species:,} observed: {taken:.2f} s{ratio}, peak {peak:.2f} GB")
        previous = taken


def whole_process() -> None:
    def timed(*arguments: str, **environment: str) -> float:
        command = [sys.executable, *arguments]
        options = {"capture_output": True, "check": True, "env": os.environ | environment}
        return seconds(partial(subprocess.run, command, **options))

    job = "-m", "bayesdiv", "estimate", "--example", "spiders", "--seed", "1"
    with tempfile.TemporaryDirectory() as cache:
        first = timed(*job, BAYESDIV_CACHE=cache)
        later = statistics.median(timed(*job, BAYESDIV_CACHE=cache) for _ in range(3))
    imports = statistics.median(timed("-c", "import pymc, nutpie") for _ in range(3))
    print(
        f"estimate --example spiders: {first:.1f} s the first time, then {later:.1f} s; "
        f"import pymc, nutpie: {imports:.1f} s; {later / imports:.2f}×"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--cap", type=float, default=120, help="seconds allowed to the peer")
    cap = parser.parse_args().cap
    ours(sample(*SIZES[0]), bd.accumulation)
    against_the_peer(cap)
    scaling()
    whole_process()


if __name__ == "__main__":
    main()
