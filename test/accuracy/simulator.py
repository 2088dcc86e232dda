"""Runs simulate.cpp, and gives its results as arrays of runs by counts."""

import math
import os
import subprocess
import sys
import zlib
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Columns = dict[str, Array]

PRECISIONS = range(4, 19)
ESTIMATES = ("zeros", "sum", "beta", "beta_lower", "beta_upper", "auto", "auto_lower", "auto_upper",
             "raw", "classic", "ertl", "mmv", "lumbroso")
PARTS = ("only_a", "only_b", "shared", "jaccard")
OVERLAPS = (*PARTS, *(f"{part}_error" for part in PARTS), "inclusion_exclusion")

# Fixed, so that no result depends on the number of processors.
BATCHES = 20


def standard_error(precision: int) -> float:
    return 1.04 / math.sqrt(2 ** precision)


def runs_within(budget: int, precision: int, fewest: int, most: int) -> int:
    """A run costs in proportion to its registers, so coarse sketches can afford more runs."""
    return min(max(budget >> precision, fewest), most)


def geometric(low: float, high: float, points: int) -> list[int]:
    return sorted({round(count) for count in np.geomspace(low, high, points)})


def run_batch(mode: str, keys: str, precision: int, runs: int, seed: int,
              numbers: Iterable[int]) -> bytes:
    arguments = map(str, (mode, keys, precision, runs, seed, *numbers))
    return subprocess.run(["build/plain/simulate", *arguments], check=True,
                          stdout=subprocess.PIPE).stdout


def run(purpose: str, mode: str, keys: str, precision: int, runs: int,
        numbers: Sequence[int]) -> Array:
    """The purpose is shown as progress, and seeds the data: another purpose gets fresh data."""
    seed = zlib.crc32(f"{purpose} {keys} {precision} {list(numbers)}".encode()) * BATCHES
    outputs = []
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for output in pool.map(lambda batch: run_batch(
                mode, keys, precision, (runs + batch) // BATCHES, seed + batch, numbers),
                range(BATCHES)):
            outputs.append(output)
            if sys.stderr.isatty():
                bar = f"{purpose}, p = {precision} [{'#' * len(outputs):{BATCHES}}]"
                print(f"\r\033[K{bar if len(outputs) < BATCHES else ''}", end="", file=sys.stderr)
    return np.frombuffer(b"".join(outputs))


def estimates(purpose: str, mode: str, precision: int, runs: int, counts: Sequence[int],
              keys: str = "random") -> Columns:
    table = run(purpose, mode, keys, precision, runs, counts).reshape(runs, len(counts), -1)
    return {"count": np.array(counts, dtype=float),
            **{name: table[:, :, index] for index, name in enumerate(ESTIMATES)}}


def overlaps(sizes: Sequence[int], precisions: tuple[int, int], runs: int) -> Columns:
    numbers = [*sizes, precisions[1]]
    table = run("overlap", "intersect", "random", precisions[0], runs, numbers).reshape(runs, -1)
    return {name: table[:, index] for index, name in enumerate(OVERLAPS)}


def venns(sizes: Sequence[int], precisions: Sequence[int], imported: bool, runs: int) -> Columns:
    """Region r - 1 is in the sets whose bits are set in r. Gives arrays of runs by regions."""
    numbers = [len(precisions), int(imported), *precisions, *sizes]
    table = run("venn", "venn", "random", max(precisions), runs, numbers).reshape(runs, -1)
    return {"truth": np.array(sizes, dtype=float), "count": table[:, :len(sizes)],
            "error": table[:, len(sizes):-1], "inclusion_exclusion": table[:, -1]}


def published(precision: int) -> tuple[float, Array]:
    """The alpha and the coefficients that the extension uses."""
    values = np.frombuffer(run_batch("coefficients", "random", precision, 1, 0, []))
    return float(values[0]), values[1:]
