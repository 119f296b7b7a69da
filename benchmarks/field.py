"""How often the intervals hold on plots and traps: fitted as units, and pooled.

    python benchmarks/field.py [accuracy | halves | cost] [--replicates 8] [--draws 1000]

`accuracy` draws 6, 15 and 40 units from each kind of survey in field_surveys.py. `halves` contrasts
two random halves of 40 units, which should differ in 5% of splits. `cost` measures processor time
and memory.
"""

import argparse
import functools
import resource
import time
from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd
from field_surveys import KINDS, survey
from scipy import sparse, special

import bayesdiv as bd

QUANTITIES = ["richness", "shannon", "renyi2"]


def truths(totals: np.ndarray) -> dict[str, float]:
    p = totals / totals.sum()
    return {"richness": p.size, "shannon": special.entr(p).sum(), "renyi2": -np.log(p @ p)}


def marks(fit: bd.Fit, truth: dict[str, float]) -> Iterator[tuple]:
    """Whether each interval holds, its width and its interval score; richness on the log scale."""
    table = fit.summary()
    for name in QUANTITIES:
        values = [truth[name], *table.loc[name, ["low", "high"]]]
        true, low, high = np.log(values) if name == "richness" else values
        miss = max(low - true, true - high, 0)
        yield name, miss < 1e-9, high - low, high - low + 40 * miss


def accuracy(fit: Callable[..., bd.Fit], replicates: int) -> None:
    rng, rows, converged = np.random.default_rng(2024), [], []
    for kind in KINDS:
        for units in np.repeat([6, 15, 40], replicates):
            whole = survey(kind, rng)
            drawn = whole[rng.integers(len(whole), size=units)]
            distinct = whole[rng.permutation(len(whole))[:units]]
            counts, incidence = truths(whole.sum(axis=0)), truths((whole > 0).sum(axis=0))
            fits = {
                "pooled": (fit(drawn.sum(axis=0)), counts),
                "units": (fit(bd.Units.from_matrix(drawn, presence=False)), counts),
                "presence": (fit(bd.Units.from_matrix(drawn > 0)), incidence),
                "area": (fit(bd.Units.from_matrix(distinct), total_units=len(whole)), counts),
            }
            for method, (result, truth) in fits.items():
                rows += [(kind, units, method, *mark) for mark in marks(result, truth)]
                converged.append((method, not any("converged" in w for w in result.warnings)))
    columns = ["kind", "units", "method", "quantity", "coverage", "width", "score"]
    table = pd.DataFrame(rows, columns=columns)
    print(table.groupby(["method", "quantity"])[columns[4:]].mean().round(3))
    for index in ("kind", "units"):
        print(table.pivot_table("coverage", index, ["method", "quantity"]).round(2).to_string())
    widths = table.query("kind == 'random'").pivot_table("width", ["quantity", "units"], "method")
    print("Width as units over width pooled, for random individuals")
    print((widths["units"] / widths["pooled"]).unstack().round(2))
    print("Converged", pd.DataFrame(converged).groupby(0)[1].mean().round(3).to_dict())


def halves(fit: Callable[..., bd.Fit], replicates: int) -> None:
    rng, rows = np.random.default_rng(2025), []
    forms = {"units": bd.Units.from_matrix, "pooled": lambda half: half.sum(axis=0)}
    for kind in np.repeat(KINDS[1:], 2 * replicates):
        whole = survey(kind, rng)
        parts = np.split(whole[rng.permutation(len(whole))[:40]], 2)
        for method, form in forms.items():
            table = bd.contrast(*(fit(form(part)) for part in parts)).loc[QUANTITIES]
            rows.append(((table["low"] > 0) | (table["high"] < 0)).rename(method))
    print(f"Share of {len(rows) // 2} splits that differ")
    print(pd.DataFrame(rows).groupby(level=0).mean().round(3))


def cost(fit: Callable[..., bd.Fit], replicates: int) -> None:
    rng = np.random.default_rng(2026)

    def seconds(sample: object) -> float:
        start = time.process_time()
        fit(sample)
        return time.process_time() - start

    def plots(units: int, species: int, mean: float) -> sparse.csr_array:
        means = rng.lognormal(mean, 1.8, species)
        blocks = (
            rng.negative_binomial(0.5, 0.5 / (0.5 + means), (100, species))
            for _ in range(units // 100)
        )
        return sparse.vstack([sparse.csr_array(block) for block in blocks])

    seconds([9, 4, 2, 1])
    small = [plots(100, 300, -2) for _ in range(replicates)]
    times = np.median([[seconds(bd.Units.from_matrix(x)), seconds(x.sum(0))] for x in small], 0)
    print(f"100 units by 300 species: {times[0]:.1f} s, pooled {times[1]:.1f} s")
    for units in (1000, 10_000):
        matrix = plots(units, 5000, -6)
        used = seconds(bd.Units.from_matrix(matrix))
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(
            f"{units:,} units by 5,000 species, {matrix.nnz:,} records: {used:.1f} s, {peak:.2f} GB"
        )


def main() -> None:
    runs = {run.__name__: run for run in (accuracy, halves, cost)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("run", nargs="?", choices=runs, default="accuracy")
    parser.add_argument("--replicates", type=int, default=8)
    parser.add_argument("--draws", type=int, default=1000)
    args = parser.parse_args()
    fit = functools.partial(bd.fit, seed=1, draws=args.draws, progress=False)
    runs[args.run](fit, args.replicates)


if __name__ == "__main__":
    main()
