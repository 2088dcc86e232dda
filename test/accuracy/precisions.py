"""Bias, error and the coverage of llbeta_bounds at every precision, and on users' kinds of keys."""

from collections.abc import Iterator

import numpy as np
from matplotlib import colormaps

import simulator
from fit import fit
from measures import bias, coverage, print_table, rmse, worst
from plots import figure
from simulator import PRECISIONS, Columns, geometric, standard_error

results: dict[int, Columns] = {}


def simulate(precision: int) -> Columns:
    """Each measure by count: of hashed values up to 20 m, and of drawn registers up to 10^12."""
    m = 2 ** precision
    runs = simulator.runs_within(2 ** 27, precision, 2000, 20000)
    counts = sorted({*geometric(1, m / 8, 16), *geometric(m / 8, 20 * m, 36), round(2.55 * m)})
    parts = (simulator.estimates("every precision", "grow", precision, runs, counts),
             simulator.estimates("large counts", "draw", precision, 10000,
                                 geometric(200 * m, 1e12, 10)))
    measures = {"count": np.concatenate([data["count"] for data in parts]), "runs": np.array(runs)}
    for measure, estimators in ((bias, "beta ertl classic auto"), (rmse, "beta auto"),
                                (coverage, "beta auto")):
        unit = 1 if measure is coverage else standard_error(precision)
        for name in estimators.split():
            measures[f"{name} {measure.__name__}"] = np.concatenate(
                [measure(data, name) for data in parts]) / unit
    return measures


def error_rows() -> Iterator[list[object]]:
    for precision in PRECISIONS:
        result = results[precision] = simulate(precision)
        yield [precision, f"{result['runs']:,}", *(f"{worst(result[name]):.2f}" for name in (
            "auto bias", "auto rmse", "beta bias", "beta rmse", "ertl bias", "classic bias"))]


def coverage_rows() -> Iterator[list[object]]:
    for precision, result in results.items():
        deviation = result["auto rmse"] * standard_error(precision) * result["count"]
        # Below a few values of deviation, a whole number is either in or far out.
        smooth = result["auto coverage"][deviation >= 3]
        yield [precision, f"{smooth.min():.1%} to {smooth.max():.1%}",
               *(f"{result[name].min():.1%}" for name in ("auto coverage", "beta coverage"))]


def draw(name: str, title: str, up: str, measures: dict[str, str]) -> None:
    with figure(name, title, "distinct values", up, len(measures)) as panels:
        for axes, (measure, heading) in zip(panels, measures.items()):
            for precision, result in results.items():
                axes.semilogx(result["count"], result[measure], linewidth=0.9,
                              color=colormaps["turbo"]((precision - 4) / 14),
                              label=f"p = {precision}")
            axes.set(title=heading)


def key_rows(precision: int) -> Iterator[list[object]]:
    unit = standard_error(precision)
    for keys in ("random", "sequences", "multiples", "timestamps", "uuids", "urls"):
        data = simulator.estimates(keys, "grow", precision, 1000, geometric(2000, 500000, 20), keys)
        yield [keys, f"{worst(bias(data, 'auto')) / unit:.2f}",
               f"{worst(rmse(data, 'auto')) / unit:.2f}"]


def fit_rows() -> Iterator[list[object]]:
    for precision in PRECISIONS:
        result = fit(precision, 7)
        yield [precision, f"{result.runs:,}", f"{result.published_bias:.2f}", f"{result.bias:.2f}"]


def study_errors() -> None:
    print_table("The worst over counts from 1 to 10^12, in standard errors",
                ["p", "data sets", "auto: bias", "auto: RMSE", "beta: bias", "beta: RMSE",
                 "Ertl: bias", "classic: bias"], error_rows())
    draw("precisions", "llbeta_estimate at every precision", "standard errors (1.04 / √m)",
         {"auto bias": "bias", "auto rmse": "RMSE"})
    print_table("How often the 95% interval covers the truth",
                ["p", "deviation of 3 values or more", "lowest at any count",
                 "lowest for imported registers"], coverage_rows())
    draw("coverage", "How often the 95% interval of llbeta_bounds covers the truth", "share",
         {"auto coverage": ""})


def study_keys() -> None:
    print_table("Kinds of keys at p = 14: the worst over counts, in standard errors",
                ["keys", "bias", "RMSE"], key_rows(14))


def study_fits() -> None:
    print_table("Worst bias on fresh data, in standard errors",
                ["p", "data sets", "appendix", "fit, k = 7"], fit_rows())
