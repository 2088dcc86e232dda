"""Errors over the runs of a simulation, for each of its counts."""

from collections.abc import Iterable, Sequence

import numpy as np

from simulator import Array, Columns


def relative_errors(data: Columns, estimator: str) -> Array:
    return np.asarray(data[estimator] / data["count"] - 1)


def bias(data: Columns, estimator: str) -> Array:
    return np.asarray(relative_errors(data, estimator).mean(axis=0))


def mean_absolute_error(data: Columns, estimator: str) -> Array:
    return np.asarray(abs(relative_errors(data, estimator)).mean(axis=0))


def rmse(data: Columns, estimator: str) -> Array:
    return np.asarray(np.sqrt((relative_errors(data, estimator) ** 2).mean(axis=0)))


def coverage(data: Columns, estimator: str) -> Array:
    count = data["count"]
    covered = (data[f"{estimator}_lower"] <= count) & (count <= data[f"{estimator}_upper"])
    return np.asarray(covered.mean(axis=0))


def worst(values: Array) -> float:
    return float(abs(values).max())


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time, so that a long study shows its progress."""
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|", flush=True)
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
