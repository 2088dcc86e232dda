"""The paper's seven figures by its protocol, and its claim about other hashes."""

import numpy as np

import simulator
from fit import formula_two
from measures import bias, mean_absolute_error, print_table, relative_errors, rmse, worst
from plots import figure
from simulator import Array, Columns

PRECISION = 14
REGISTERS = 2 ** PRECISION
RUNS = 500
COUNTS = range(500, 200001, 500)

# From sections II.C and III.
PAPER_SETS = {
    "k3": [-0.309142, 13.733192, -8.636985, 1.328973],
    "k5": [-0.350308, 3.949176, -6.403082, 3.289908, -0.643495, 0.051568],
    "k7": [-0.370393914, 0.070471823, 0.17393686, 0.16339839, -0.09237745, 0.03738027,
           -0.005384159, 0.00042419],
}
NAMES = {"classic": "HyperLogLog", "plus": "HyperLogLog++", "ertl": "Ertl", "beta": "LogLog-Beta",
         "k3": "k = 3", "k5": "k = 5", "k7": "k = 7", "mmv": "MMV", "lumbroso": "Lumbroso"}
RIVALS = ("classic", "plus", "ertl", "beta")


def hyperloglog_plus_plus(data: Columns) -> Array:
    """Heule, Nunkesser and Hall's estimator, with a table of biases simulated here."""
    linear_threshold = 11500
    table = simulator.estimates("bias table", "grow", PRECISION, 5000, range(400, 90001, 400))
    raw_means = table["raw"].mean(axis=0)
    correction = np.interp(data["raw"], raw_means, raw_means - table["count"])
    corrected = data["raw"] - np.where(data["raw"] <= 5 * REGISTERS, correction, 0)
    linear = REGISTERS * np.log(REGISTERS / np.maximum(data["zeros"], 1))
    return np.where((data["zeros"] > 0) & (linear <= linear_threshold), linear, corrected)


def draw_curves(name: str, title: str, curves: dict[str, Array]) -> None:
    with figure(name, title, "distinct values", "percent") as (axes,):
        for estimator, values in curves.items():
            axes.plot(COUNTS, 100 * values, label=NAMES[estimator], linewidth=0.9)


def draw_figures(data: Columns) -> None:
    draw_curves("figure1", "Figure 1. Mean relative error",
                {name: bias(data, name) for name in RIVALS})
    draw_curves("figure2", "Figure 2. Mean absolute relative error",
                {name: mean_absolute_error(data, name) for name in RIVALS})
    draw_curves("figure3", "Figure 3. Relative error of one data set for each count",
                {name: relative_errors(data, name)[0] for name in RIVALS})
    for number, count in ((4, 1000), (5, 50000), (6, 100000)):
        samples = {name: data[name][:, COUNTS.index(count)] for name in RIVALS}
        bins = np.histogram_bin_edges(np.concatenate(list(samples.values())), 18)
        with figure(f"figure{number}", f"Figure {number}. Estimates of {count:,} values",
                    "estimate", "data sets") as (axes,):
            axes.hist(list(samples.values()), bins, label=[NAMES[name] for name in samples])
            axes.axvline(count, color="black", linewidth=0.8)
    with figure("figure7", "Figure 7. MMV", "distinct values", "percent", panels=2) as panels:
        for axes, measure, title, limits in zip(
                panels, (bias, mean_absolute_error), ("mean", "mean absolute"),
                ((-0.3, 1), (0, 1.2))):
            for name in ("lumbroso", "plus", "beta", "mmv"):
                axes.plot(COUNTS, 100 * measure(data, name), label=NAMES[name], linewidth=0.9)
            axes.set(title=f"{title} relative error", ylim=limits)
    draw_curves("coefficient-sets", "Mean relative error of the paper's coefficients for p = 14",
                {name: bias(data, name) for name in (*PAPER_SETS, "beta")})


def compare_hashes() -> None:
    def row(name: str, keys: str) -> list[str]:
        data = simulator.estimates(name, "grow", PRECISION, RUNS, COUNTS, keys)
        return [name, f"{worst(bias(data, 'beta')):.2%}", f"{rmse(data, 'beta').mean():.2%}"]

    hashes = {"MurmurHash3": "random", "MD5": "md5", "SHA-1": "sha1", "SHA-256": "sha256"}
    print_table("LogLog-Beta with other hashes", ["hash", "worst bias", "mean RMSE"],
                (row(name, keys) for name, keys in hashes.items()))


def study() -> None:
    data = simulator.estimates("the paper's protocol", "fill_each", PRECISION, RUNS, COUNTS)
    data["plus"] = hyperloglog_plus_plus(data)
    for name, coefficients in PAPER_SETS.items():
        data[name] = formula_two(data, PRECISION, np.array(coefficients))
    draw_figures(data)

    def mean_error(name: str, low: int, high: int) -> float:
        within = (low <= data["count"]) & (data["count"] <= high)
        return float(mean_absolute_error(data, name)[within].mean())

    ranges = ((500, 9500), (10000, 85000), (85500, 200000))
    print_table(
        "The paper's protocol: worst bias, and mean absolute error by range of counts",
        ["estimator", "worst bias", *(f"{low:,} to {high:,}" for low, high in ranges)],
        ([label, f"{worst(bias(data, name)):.2%}",
          *(f"{mean_error(name, low, high):.3%}" for low, high in ranges)]
         for name, label in NAMES.items()))
    compare_hashes()
