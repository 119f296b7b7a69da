"""Peak memory and time of `bayesdiv estimate` on surveys of 50 and 500 samples.

    python benchmarks/survey.py [--samples 50 500] [--output] [options of estimate]

Each survey is a CSV file of samples of 2,000 individuals from a lognormal community of 500 species,
and is run as a whole process. The peak is the largest sum of resident memory over that process and
its workers. Exits with 1 if the peak grows by half, or the time per sample by a quarter.
"""

import argparse
import contextlib
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
import psutil


def write_survey(path: Path, samples: int) -> None:
    rng = np.random.default_rng(1)
    weights = rng.lognormal(0, 1.5, 500)
    counts = rng.multinomial(2000, weights / weights.sum(), samples)
    sites = pd.Index([f"plot{j}" for j in range(samples)], name="site")
    pd.DataFrame(counts, sites, [f"sp{j}" for j in range(weights.size)]).to_csv(path)


def resident(process: psutil.Process) -> int:
    total = 0
    with contextlib.suppress(psutil.NoSuchProcess):
        for member in (process, *process.children(recursive=True)):
            total += member.memory_info().rss
    return total


def measure(samples: int, output: bool, options: list[str]) -> tuple[float, float]:
    """Return the seconds and the peak in MB."""
    with tempfile.TemporaryDirectory() as name:
        table, results, log = (Path(name, file) for file in ("survey.csv", "results.csv", "log"))
        write_survey(table, samples)
        command = [sys.executable, "-m", "bayesdiv", "estimate", str(table), "--seed", "1"]
        command += ["--format", "csv", *options, *(["--output", f"{name}/fits"] if output else [])]
        start, peak = time.perf_counter(), 0
        with results.open("w") as out, log.open("w") as err:
            process = psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=out, stderr=err)
            while process.poll() is None:
                peak = max(peak, resident(process))
                time.sleep(0.1)
        seconds = time.perf_counter() - start
        if process.returncode or pd.read_csv(results)["error"].notna().any():
            sys.exit(log.read_text())
    return seconds, peak / 1e6


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0], allow_abbrev=False)
    parser.add_argument("--samples", type=int, nargs=2, default=[50, 500])
    parser.add_argument("--output", action="store_true", help="keep the fits in a folder")
    args, options = parser.parse_known_args()
    measure(1, False, options)  # Compiles, if nothing has yet.
    print("samples  seconds  seconds per sample  peak MB")
    figures = []
    for samples in args.samples:
        seconds, peak = measure(samples, args.output, options)
        print(f"{samples:7}  {seconds:7.1f}  {seconds / samples:18.2f}  {peak:7.0f}", flush=True)
        figures.append((seconds / samples, peak))
    pace, memory = np.divide(figures[1], figures[0])
    print(f"Larger against smaller: {pace:.2f}× the time per sample, {memory:.2f}× the memory.")
    return int(pace > 1.25 or memory > 1.5)


if __name__ == "__main__":
    sys.exit(main())
