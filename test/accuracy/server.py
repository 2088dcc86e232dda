"""In a running server: hll_cardinality beside llbeta_estimate, and the size of stored sketches."""

import subprocess

import numpy as np

from measures import bias, print_table, rmse, worst
from plots import figure

RUNS = 300
COUNTS = range(1000, 120001, 1000)
QUERY = f"""
    CREATE TABLE stored AS
        SELECT run, step, hll_union_agg(added) OVER (PARTITION BY run ORDER BY step) AS users
        FROM generate_series(1, {RUNS}) AS run, generate_series(1, {len(COUNTS)}) AS step,
             LATERAL (SELECT hll_add_agg(hll_hash_bigint(run * 1000000::bigint + step * 1000 + i),
                                         14) AS added
                      FROM generate_series(1, {COUNTS.step}) AS i) AS chunk;
    SELECT hll_cardinality(users), llbeta_estimate(users) FROM stored ORDER BY run, step
"""
SIZES = """
    SELECT p, max(length(s::bytea))
    FROM generate_series(4, 18) AS p, greatest(1, (1 << p) / 64) AS step,
        LATERAL (SELECT llbeta_union(llbeta_agg(i, p)) OVER (ORDER BY i / step) AS s
                 FROM generate_series(0, 24 << p) AS i GROUP BY i / step) AS growing
    GROUP BY p ORDER BY p
"""


def run(query: str) -> str:
    setup = """SET client_min_messages = warning;
               CREATE EXTENSION IF NOT EXISTS loglog_beta_hll CASCADE;"""
    return subprocess.run(["psql", "-XAtq", "-F", " ", "-v", "ON_ERROR_STOP=1"], text=True,
                          input=setup + query, check=True, stdout=subprocess.PIPE).stdout


def study() -> None:
    print_table("The largest stored size while a set grows to 24 m values", ["p", "bytes"],
                (line.split() for line in run(SIZES).splitlines()))
    table = np.array(run(QUERY).split(), dtype=float).reshape(RUNS, len(COUNTS), 2)
    functions = ("hll_cardinality", "llbeta_estimate")
    data = {"count": np.array(COUNTS, dtype=float),
            **{name: table[:, :, index] for index, name in enumerate(functions)}}
    with figure("server", f"The same {RUNS} hll sketches for each count (log2m 14)",
                "distinct values", "percent", panels=2) as panels:
        for axes, measure, title in zip(panels, (bias, rmse), ("bias", "RMSE")):
            for name in functions:
                axes.plot(COUNTS, 100 * measure(data, name), label=name)
            axes.set(title=title, xticks=range(0, 120001, 40000))
    print_table("On a real server", ["function", "worst bias", "worst RMSE"],
                ([name, f"{worst(bias(data, name)):.2%}", f"{worst(rmse(data, name)):.2%}"]
                 for name in functions))
