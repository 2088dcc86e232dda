"""What is measured: the tables, and each way of answering a question about them."""

from dataclasses import dataclass

ORDINARY = "SET loglog_beta.enable_batch_scan = off"
TWO_WORKERS = "SET max_parallel_workers_per_gather = 2; SET parallel_leader_participation = off"


@dataclass
class Contender:
    name: str
    query: str
    settings: str = ""


@dataclass
class Workload:
    title: str
    # The first is the baseline of the ratios.
    contenders: list[Contender]


def generated(columns: str, rows: int) -> str:
    return f"SELECT {columns} FROM generate_series(1, {rows}) AS i"


def full_sketches(aggregate: str) -> str:
    """5,000 different sketches of 200,000 values, each merged from two of 150 halves."""
    return f"""
        WITH halves AS MATERIALIZED (
            SELECT half, {aggregate} AS s FROM generate_series(0, 149) AS half,
                 generate_series(half * 100000::bigint, half * 100000 + 99999) AS v GROUP BY half)
        SELECT row_number() OVER () AS day, MERGED AS s
        FROM halves AS a, halves AS b WHERE a.half < 100 AND b.half >= 100"""


def overlapping_days(aggregate: str) -> str:
    """A year of days of 30,000 users, of whom 1,000 are new each day."""
    return f"""
        SELECT day, (SELECT {aggregate}
                     FROM generate_series(day * 1000::bigint, day * 1000 + 29999) AS v) AS s
        FROM generate_series(1, 365) AS day"""


HLL_OF_NUMBER = "hll_add_agg(hll_hash_bigint(v), 14, 5)"
TABLES = {
    "numbers": generated("i::bigint AS v", 10 ** 7),
    "strings": generated("md5(i::text) AS v", 10 ** 7),
    "month": generated("i::bigint AS v, abs(hashint4(i) % 30) AS day", 10 ** 7),
    "grouped": generated("i::bigint AS v, i % 100000 AS day", 5 * 10 ** 6),
    "hundred_million": "SELECT generate_series(1::bigint, 100000000) AS v",
    "stored_ours": full_sketches("llbeta_agg(v)").replace("MERGED", "a.s || b.s"),
    "stored_hll": full_sketches(HLL_OF_NUMBER).replace("MERGED", "a.s || b.s"),
    "stored_datasketches": full_sketches("hll_sketch_build(v, 14)").replace(
        "MERGED", "hll_sketch_union(a.s, b.s, 14)"),
    "year_ours": "SELECT * FROM stored_ours WHERE day <= 365",
    "year_hll": "SELECT * FROM stored_hll WHERE day <= 365",
    "overlapping_ours": overlapping_days("llbeta_agg(v)"),
    "overlapping_hll": overlapping_days(HLL_OF_NUMBER),
}


def counting(title: str, source: str, settings: str = "", exact: bool = False) -> Workload:
    hll = HLL_OF_NUMBER.replace("bigint", "text") if "strings" in source else HLL_OF_NUMBER
    calls = [("count(col)", "count(v)", ""),
             *([("count(DISTINCT)", "count(DISTINCT v)", "")] if exact else []),
             ("postgresql-hll", f"hll_cardinality({hll})", ""),
             ("DataSketches", "hll_sketch_distinct(v, 14)", ""),
             ("llbeta_count, ordinary plan", "llbeta_count(v)", ORDINARY),
             ("llbeta_count", "llbeta_count(v)", "")]
    return Workload(title, [
        Contender(name, f"SELECT sum(n) FROM (SELECT {call} AS n FROM {source}) AS t",
                  f"{settings}; {own}") for name, call, own in calls])


def over_sketches(title: str, hll: str, datasketches: str, ours: str) -> Workload:
    return Workload(title, [
        Contender("postgresql-hll", f"SELECT {hll} FROM stored_hll"),
        Contender("DataSketches", f"SELECT {datasketches} FROM stored_datasketches"),
        Contender("loglog_beta", f"SELECT {ours} FROM stored_ours")])


def window(name: str, call: str, source: str, frame: str) -> Contender:
    return Contender(name, f"SELECT count(w) FROM (SELECT {call} OVER ({frame}) AS w "
                           f"FROM {source}) AS t")


def days(length: int) -> str:
    return f"ORDER BY day ROWS {length - 1} PRECEDING"


def rolling(title: str, tables: str) -> Workload:
    return Workload(title, [
        window("postgresql-hll", "hll_union_agg(s)", f"{tables}_hll", days(30)),
        window("llbeta_union", "llbeta_union(s)", f"{tables}_ours", days(30)),
        window("llbeta_count", "llbeta_count(s)", f"{tables}_ours", days(30)),
        window("count(s), with no merging", "count(s)", f"{tables}_ours", days(30))])


def venn(sketches: int) -> Contender:
    return Contender(f"{sketches} sketches", f"""
        SELECT sum(count) FROM (
            SELECT array_agg(s) AS sketches FROM stored_ours WHERE day <= {50 * sketches}
            GROUP BY (day - 1) / {sketches}) AS t, llbeta_venn(VARIADIC sketches)""")


def raw_window(title: str, frame: str) -> Workload:
    return Workload(title, [
        window(f"{rows:,} rows", "llbeta_count(v)", f"(SELECT v FROM numbers LIMIT {rows}) AS n",
               frame.format(rows // 2)) for rows in (100000, 1000000)])


SUITES = {
    "counting": [
        counting("10M bigint", "numbers", exact=True),
        counting("10M 32-byte text", "strings"),
    ],
    "workers": [
        counting("10M bigint, two workers", "numbers", TWO_WORKERS),
        counting("10M 32-byte text, two workers", "strings", TWO_WORKERS),
    ],
    "groups": [
        counting("10M bigint, 30 groups", "month GROUP BY day"),
        counting("100,000 groups of 50", "grouped GROUP BY day", exact=True),
    ],
    "filters": [
        counting("10M bigint, a filter keeps half", "month WHERE day < 15"),
        counting("10M bigint, a filter keeps none", "month WHERE v < 0"),
    ],
    "sketches": [
        over_sketches("Union of 5,000 sketches", "hll_cardinality(hll_union_agg(s))",
                      "hll_sketch_get_estimate(hll_sketch_union(s, 14))", "#llbeta_union(s)"),
        over_sketches("Estimate of each of 5,000", "sum(hll_cardinality(s))",
                      "sum(hll_sketch_get_estimate(s))", "sum(llbeta_estimate(s))"),
        Workload("Overlap of 1,000 pairs", [Contender("llbeta_overlap", """
            SELECT sum(shared) FROM stored_ours AS a, stored_ours AS b, llbeta_overlap(a.s, b.s)
            WHERE a.day <= 10 AND b.day BETWEEN 11 AND 110""")]),
        Workload("llbeta_venn, 50 times", [venn(3), venn(5)]),
    ],
    "windows": [
        rolling("365 sketches, 30-day frame", "year"),
        rolling("365 overlapping days of 30,000 users, 30-day frame", "overlapping"),
        Workload("365 sketches, llbeta_union", [
            window(f"{length}-day frame", "llbeta_union(s)", "year_ours", days(length))
            for length in (30, 300)]),
        raw_window("Raw rows, a frame of half of them", "ROWS {} PRECEDING"),
        raw_window("Raw rows, a growing frame", "ROWS UNBOUNDED PRECEDING"),
    ],
    "scale": [
        Workload("llbeta_count of bigint", [
            Contender(f"{rows} rows", f"SELECT llbeta_count(v) FROM {table}")
            for rows, table in (("10M", "numbers"), ("100M", "hundred_million"))]),
    ],
}
