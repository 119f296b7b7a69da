"""Peak memory and time to read a sparse table of 50,000 taxa by 2,000 samples.

    python benchmarks/large_table.py [--density 0.02] [--forms biom2 text]

Each form is written, and then read, in a process of its own. The peak is that of the whole reading
process, with its imports and, for SciPy, the matrix. Exits with 1 past 2 GB or on a wrong total.
"""

import argparse
import json
import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from scipy import sparse

import bayesdiv as bd

TAXA = [f"OTU_{j}" for j in range(50_000)]
SAMPLES = [f"S{j}" for j in range(2_000)]
FORMS = ("biom1", "biom2", "scipy", "text")


def write(form: str, path: Path, density: float) -> list[int]:
    """Write the table, and return each sample's number of individuals."""
    rng = np.random.default_rng(1)
    matrix = sparse.random_array(
        (len(TAXA), len(SAMPLES)),
        density=density,
        format="csc",
        rng=rng,
        data_sampler=lambda size: np.ceil(rng.lognormal(0.5, 1.5, size)),
    )
    if form == "scipy":
        with path.open("wb") as file:
            sparse.save_npz(file, matrix, compressed=False)
    elif form == "biom2":
        with h5py.File(path, "w") as file:
            file["observation/ids"], file["sample/ids"] = TAXA, SAMPLES
            for part in ("data", "indices", "indptr"):
                file[f"sample/matrix/{part}"] = getattr(matrix, part)
    elif form == "biom1":
        cells = matrix.tocoo()
        content = {
            "rows": [{"id": name} for name in TAXA],
            "columns": [{"id": name} for name in SAMPLES],
            "matrix_type": "sparse",
            "data": [
                *zip(cells.row.tolist(), cells.col.tolist(), cells.data.tolist(), strict=True)
            ],
        }
        path.write_text(json.dumps(content))
    else:
        rows = matrix.tocsr()
        with path.open("w") as file:
            print("#OTU ID", *SAMPLES, sep="\t", file=file)
            for name, start, end in zip(TAXA, rows.indptr, rows.indptr[1:], strict=False):
                line = ["0.0"] * len(SAMPLES)
                for column, count in zip(
                    rows.indices[start:end], rows.data[start:end], strict=True
                ):
                    line[column] = str(count)
                print(name, "\t".join(line), sep="\t", file=file)
    return matrix.sum(axis=0).astype(int).tolist()


def read(form: str, path: Path) -> tuple[list[int], float, float]:
    """Return each sample's number of individuals, the seconds taken and the peak in GB."""
    start = time.perf_counter()
    table = bd.read_table(
        sparse.load_npz(path) if form == "scipy" else path, layout="species-by-site"
    )
    seconds = time.perf_counter() - start
    unit = 1 if sys.platform == "darwin" else 1024
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e9
    return [counts.sample_size for counts in table.values()], seconds, peak


def apart(function: Any, *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(function, *arguments).result()


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--density", type=float, default=0.02, help="the share of nonzero cells")
    parser.add_argument("--forms", nargs="+", choices=FORMS, default=FORMS)
    args = parser.parse_args()
    failed = False
    print("form   file MB  peak GB  seconds  totals")
    for form in args.forms:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "table")
            expected = apart(write, form, path, args.density)
            found, seconds, peak = apart(read, form, path)
            verdict = "right" if found == expected else "WRONG"
            print(
                f"{form:6} {path.stat().st_size / 1e6:7.0f} {peak:8.2f} {seconds:8.1f}  {verdict}"
            )
            failed |= found != expected or peak >= 2
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
