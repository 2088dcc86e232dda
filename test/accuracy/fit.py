"""Fits the coefficients of beta as in section II.C of the paper, and tries them on fresh data."""

import argparse
from dataclasses import dataclass

import numpy as np

import simulator
from measures import bias, print_table, worst
from simulator import Array, Columns


@dataclass
class Fit:
    coefficients: Array
    # The worst over the counts, in standard errors.
    bias: float
    published_bias: float
    runs: int


def basis(zeros: Array, degree: int) -> Array:
    return np.stack([zeros, *(np.log1p(zeros) ** k for k in range(1, degree + 1))], axis=-1)


def numerator(data: Columns, precision: int) -> Array:
    alpha, _ = simulator.published(precision)
    return np.asarray(alpha * 2 ** precision * (2 ** precision - data["zeros"]))


def formula_two(data: Columns, precision: int, coefficients: Array) -> Array:
    beta = basis(data["zeros"], len(coefficients) - 1) @ coefficients
    return np.asarray(numerator(data, precision) / (beta + data["sum"]))


def fit(precision: int, degree: int, runs: int = 0) -> Fit:
    runs = runs or simulator.runs_within(2 ** 25, precision, 400, 10000)
    # The paper's counts for p = 14, in proportion to m.
    counts = sorted({max(1, step * 2 ** precision >> 14) for step in range(1000, 170001, 1000)})
    training = simulator.estimates("fitting", "grow", precision, runs, counts)
    ideal = numerator(training, precision) / training["count"] - training["sum"]
    terms = basis(training["zeros"].mean(axis=0), degree)
    # The basis is ill-conditioned: scale its columns, and solve by singular values.
    scale = np.linalg.norm(terms, axis=0)
    coefficients = np.linalg.lstsq(terms / scale, ideal.mean(axis=0), rcond=None)[0] / scale

    counts = sorted({*simulator.geometric(1, counts[0], 10), *counts[::3]})
    fresh = simulator.estimates("trying the fit", "grow", precision, runs, counts)
    fresh["fitted"] = formula_two(fresh, precision, coefficients)
    unit = simulator.standard_error(precision)
    return Fit(coefficients, worst(bias(fresh, "fitted")) / unit, worst(bias(fresh, "beta")) / unit,
               runs)


def main() -> None:
    parser = argparse.ArgumentParser(prog="test/accuracy/run fit", description=__doc__)
    parser.add_argument("p", type=int, choices=simulator.PRECISIONS)
    parser.add_argument("k", type=int, choices=range(3, 8))
    parser.add_argument("--runs", type=int, default=0, help="data sets for each count")
    arguments = parser.parse_args()
    if arguments.runs < 0:
        parser.error("--runs must be positive")
    result = fit(arguments.p, arguments.k, arguments.runs)
    fitted = [f"{value:.12g}" for value in result.coefficients] + [""] * (7 - arguments.k)
    appendix = [f"{value:.12g}" for value in simulator.published(arguments.p)[1]]
    print_table(f"p = {arguments.p}, k = {arguments.k}, {result.runs} data sets",
                ["", "fitted", "appendix"],
                [*zip([f"beta {k}" for k in range(8)], fitted, appendix),
                 ("worst bias, in standard errors", f"{result.bias:.3f}",
                  f"{result.published_bias:.3f}")])


if __name__ == "__main__":
    main()
