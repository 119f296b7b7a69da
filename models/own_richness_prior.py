"""Your own prior on the number of species: a SciPy distribution, or a function for its log.

Suppose that similar woods hold about 50 spider species, and the regional list has 120.
"""

from scipy import stats

import bayesdiv as bd

PRIOR = stats.lognorm(s=0.3, scale=50)


def main() -> bd.Fit:
    return bd.fit(bd.example("spiders")["girdled"], richness_prior=PRIOR, max_species=120, seed=1)


if __name__ == "__main__":
    print(main())
