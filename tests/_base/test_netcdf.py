import numpy as np
import pytest

import bayesdiv as bd
from bayesdiv._base.libraries import groups_of


def test_a_file_with_a_block_zeroed_is_refused_or_whole(tmp_path):
    counts = {f"species {j}": 1 + 200 // j for j in range(1, 400)}
    fit = bd.fit(counts, "lognormal", seed=1, draws=40, tune=60, chains=2, progress=False)
    fit.save(path := tmp_path / "fit.nc")
    data, refused = path.read_bytes(), 0
    starts = np.random.default_rng(1).permutation(range(0, len(data) - 4096, 4096))[:16]
    for start in starts:
        path.write_bytes(data[:start] + bytes(4096) + data[start + 4096 :])
        try:
            loaded = bd.load(path)
        except bd.InputError:
            refused += 1
            continue
        assert (loaded.counts, loaded.warnings) == (fit.counts, fit.warnings)
        assert loaded.ranks().equals(fit.ranks())
        assert all(it.equals(groups_of(loaded.idata)[k]) for k, it in groups_of(fit.idata).items())
    assert refused


def test_a_changed_value_is_refused(tmp_path):
    import h5py

    bd.fit([5, 2, 1], "dirichlet", seed=1, draws=20, tune=20, progress=False).save(
        tmp_path / "f.nc"
    )
    with h5py.File(tmp_path / "f.nc", "r+") as file:
        file["posterior/richness"][0, 0] += 1
    with pytest.raises(bd.InputError, match="do not match their checksum"):
        bd.load(tmp_path / "f.nc")
