"""Your own abundance family: any object with a `name` and a `log_density`.

Here abundances are inverse Gaussian, which makes the counts Sichel's distribution.
"""

import pymc as pm

import bayesdiv as bd


class InverseGaussian:
    name = "inverse Gaussian"

    def log_density(self, nodes: bd.Nodes) -> object:
        """The log density of log abundance, up to a constant. bayesdiv supplies the location."""
        shape = pm.LogNormal("shape", mu=0, sigma=2)
        return -nodes.centred / 2 - shape * pm.math.cosh(nodes.centred)


def main() -> bd.Fit:
    return bd.fit(bd.example("spiders")["girdled"], InverseGaussian(), seed=1, progress=False)


if __name__ == "__main__":
    print(main())
