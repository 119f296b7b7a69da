"""How often the 95% intervals hold the truth, beside Chao1 and the Chao-Jost entropies.

    python benchmarks/accuracy.py [--replicates 4] [--model mixture] [--hard]

Twelve simulated communities, and the pooled Barro Colorado trees taken as a population, are
sampled with replacement at depths that find set shares of their species. The interval score is
the width plus 40 times the distance by which the truth is missed; lower is better. Richness is
scored as log N. `--hard` takes communities that were made to defeat the model instead.
"""

import argparse
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import optimize, special

import bayesdiv as bd
from bayesdiv import theory

SHALLOW, DEPTHS = 0.05, (0.25, 0.5, 0.75, 0.95)
PEERS = {"richness": "chao1", "shannon": "chao-jost", "renyi2": "chao-jost"}


def usual_communities() -> dict[str, np.ndarray]:
    rng = np.random.default_rng(1)
    census = rng.poisson(rng.lognormal(2, 2.2, 500))
    return {
        "even, 600": theory.even(600),
        "three steps, 300": theory.three_steps(300),
        "exponential, 250": theory.exponential(250, 0.02),
        "broken stick, 350": theory.broken_stick(350),
        "Dirichlet(0.7), 1500": theory.dirichlet(1500, 0.7, seed=1),
        "lognormal(1), 2000": theory.lognormal(2000, 1),
        "lognormal(1.6), 80": theory.lognormal(80, 1.6),
        "lognormal(2), 900": theory.lognormal(900, 2),
        "log-series, 400": theory.log_series(400, 0.995),
        "Zipf(1.2), 800": theory.zipf(800, 1.2),
        "Zipf-Mandelbrot, 1000": theory.zipf_mandelbrot(1000, 1, 10),
        f"census of a lognormal, {np.count_nonzero(census)}": census[census > 0],
        "Barro Colorado trees, 225": bd.example("bci")["bci"].abundances,
    }


def hard_communities() -> dict[str, np.ndarray]:
    rng, common = np.random.default_rng(1), theory.lognormal(200, 1)
    return {
        "60% equally rare, 1500": np.minimum(rng.zipf(2, 1500), 10_000),
        "half of them 1000 times rarer, 400": np.append(common, common / 1000),
    }


def cases(replicates: int, hard: bool) -> Iterator[tuple[dict[str, object], bd.Counts]]:
    rng = np.random.default_rng(2)
    for name, weights in (hard_communities() if hard else usual_communities()).items():
        truth = weights / weights.sum()
        facts = {
            "richness": truth.size,
            "shannon": special.entr(truth).sum(),
            "renyi2": -np.log(truth @ truth),
        }
        for depth in (SHALLOW, *DEPTHS):
            size = optimize.brentq(
                lambda m, p=truth, d=depth: np.mean(1 - (1 - p) ** m) - d, 1, 1e12
            )
            for _ in range(replicates if size >= 25 else 0):
                counts = bd.Counts.from_abundances(rng.multinomial(round(size), truth))
                yield facts | {"community": name, "depth": depth}, counts


def measure(replicates: int, model: str, hard: bool) -> pd.DataFrame:
    listed = {str(number): case for number, case in enumerate(cases(replicates, hard))}
    samples = {name: counts for name, (_, counts) in listed.items()}
    fits = bd.fit_many(samples, model, seed=1, progress=False)
    ours = fits.summary().set_index(["sample", "quantity"])
    rows = []
    for name, (facts, counts) in listed.items():
        theirs = bd.baselines(counts, seed=1).set_index(["method", "quantity"])
        warnings = str(ours.loc[(name, "richness"), "warnings"])
        flags = {"warned": warnings != "nan", "converged": "converged" not in warnings}
        for quantity, peer in PEERS.items():
            answers = {"bayesdiv": ours.loc[name, quantity], peer: theirs.loc[peer, quantity]}
            for method, answer in answers.items():
                values = np.array([facts[quantity], *answer[["estimate", "low", "high"]]], float)
                truth, estimate, low, high = np.log(values) if quantity == "richness" else values
                miss = np.max([low - truth, truth - high, 0])
                marks = {"coverage": miss < 1e-6, "score": high - low + 40 * miss}
                marks |= {"error": (estimate - truth) ** 2, "quantity": quantity, "method": method}
                rows.append(facts | flags | marks)
    return pd.DataFrame(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--replicates", type=int, default=4)
    parser.add_argument("--model", default="mixture")
    parser.add_argument("--hard", action="store_true")
    options = parser.parse_args()
    marks = measure(options.replicates, options.model, options.hard)
    usual = marks[marks["depth"] != SHALLOW]
    overall = usual.groupby(["quantity", "method"], sort=False).agg(
        cases=("score", "size"),
        coverage=("coverage", "mean"),
        score=("score", "mean"),
        rmse=("error", lambda errors: errors.mean() ** 0.5),
    )
    ours = marks.query("method == 'bayesdiv' and quantity == 'richness'")
    flags = ours.groupby("depth").agg(
        cases=("warned", "size"), warned=("warned", "mean"), converged=("converged", "mean")
    )
    tables = {
        f"Depths {DEPTHS}": overall,
        "Coverage by depth": marks.pivot_table("coverage", "depth", ["quantity", "method"]),
        "Warnings and convergence by depth": flags,
        "Coverage of richness by community and depth": ours.pivot_table(
            "coverage", "community", "depth", sort=False
        ),
        "Coverage of richness by community, at those depths": usual.query(
            "quantity == 'richness'"
        ).pivot_table("coverage", "community", "method", sort=False),
    }
    for title, table in tables.items():
        print(f"{title}\n{table.round(3).to_string()}\n")


if __name__ == "__main__":
    main()
