"""Pictures of fits. Each draws with Matplotlib, and its twin `NAME_data` gives its numbers."""

from bayesdiv.plots._curve_data import accumulation_data, curves_data
from bayesdiv.plots._curves import accumulation, curves
from bayesdiv.plots._data import (
    clusters_data,
    forest_data,
    profile_data,
    rank_abundance_data,
    richness_data,
)
from bayesdiv.plots._effects import effects, effects_data
from bayesdiv.plots._one_fit import clusters, rank_abundance, richness
from bayesdiv.plots._overlap import (
    overlap_heatmap,
    overlap_heatmap_data,
    overlap_profile,
    overlap_profile_data,
)
from bayesdiv.plots._sites import forest, profile

__all__ = [
    "accumulation",
    "accumulation_data",
    "clusters",
    "clusters_data",
    "curves",
    "curves_data",
    "effects",
    "effects_data",
    "forest",
    "forest_data",
    "overlap_heatmap",
    "overlap_heatmap_data",
    "overlap_profile",
    "overlap_profile_data",
    "profile",
    "profile_data",
    "rank_abundance",
    "rank_abundance_data",
    "richness",
    "richness_data",
]
