"""The time of a default fit, beside that of another release, in one run.

    mkdir old && git archive 267f3c8 src | tar -x -C old
    python benchmarks/against_release.py old/src

Two processes take turns on one sample of each community and depth of `accuracy.py`. Times are
processor seconds, once compiled.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
from pathlib import Path

from accuracy import SHALLOW, cases

WORKER = """
import json, sys, time
import bayesdiv as bd
bd.fit([5, 3, 2, 1, 1], seed=1, progress=False)
for line in sys.stdin:
    counts, start = bd.Counts.from_frequencies(*json.loads(line)), time.process_time()
    bd.fit(counts, seed=1, progress=False).summary()
    print(time.process_time() - start, flush=True)
"""


def worker(source: Path) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(source.resolve())}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    return subprocess.Popen([sys.executable, "-c", WORKER], env=environment, text=True, **pipes)


def seconds(process: subprocess.Popen[str], sample: str) -> float:
    print(sample, file=process.stdin, flush=True)
    return float(process.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("source", type=Path, help="the other release's src folder")
    other, rows = parser.parse_args().source, []
    with worker(Path(__file__).parents[1] / "src") as ours, worker(other) as theirs:
        for facts, counts in cases(1, hard=False):
            if facts["depth"] != SHALLOW:
                sample = json.dumps([counts.times_seen.tolist(), counts.clusters.tolist()])
                rows.append((seconds(ours, sample), seconds(theirs, sample)))
    for average in (statistics.median, statistics.mean, max):
        new, old = map(average, zip(*rows, strict=True))
        print(
            f"{average.__name__} of {len(rows)}: {new:.2f} s against {old:.2f} s, {new / old:.2f}×"
        )


if __name__ == "__main__":
    main()
