"""Pictures of fits. Each takes and returns Matplotlib axes, and `NAME_data` gives its numbers."""

from bayesdiv.plots._data import (
    accumulation_data,
    clusters_data,
    forest_data,
    profile_data,
    rank_abundance_data,
    richness_data,
)
from bayesdiv.plots._one_fit import clusters, rank_abundance, richness
from bayesdiv.plots._sites import accumulation, forest, profile

__all__ = [
    "accumulation",
    "accumulation_data",
    "clusters",
    "clusters_data",
    "forest",
    "forest_data",
    "profile",
    "profile_data",
    "rank_abundance",
    "rank_abundance_data",
    "richness",
    "richness_data",
]
