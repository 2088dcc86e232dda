"""The error of llbeta_venn, and how well its standard errors describe it."""

import sys
from dataclasses import dataclass
from itertools import combinations

import numpy as np

import simulator
from measures import print_table
from simulator import Array, Columns

LETTERS = "abcde"
LEAST_COVERAGE = 0.93


@dataclass
class Case:
    title: str
    # By the letters of the sets that they are in. The other regions are empty.
    regions: dict[str, int]
    precisions: tuple[int, ...] = ()
    imported: bool = False  # as registers, so that even a small set is not exact
    # At 2,000 runs, a coverage of 95% is four deviations of sampling noise above the least.
    runs: int = 2000
    quick_runs: int = 0
    reach: float = 0  # the relative RMSE in all the sets that the quick check expects

    def simulate(self, runs: int) -> Columns:
        sets = LETTERS[:LETTERS.index(max("".join(self.regions))) + 1]
        names = ["".join(letter for bit, letter in enumerate(sets) if mask >> bit & 1)
                 for mask in range(1, 2 ** len(sets))]
        return simulator.venns([self.regions.get(name, 0) for name in names],
                               self.precisions or [14] * len(sets), self.imported, runs)


def each(sets: int, members: int, size: int) -> dict[str, int]:
    return {"".join(chosen): size for chosen in combinations(LETTERS[:sets], members)}


def everywhere(sets: int, size: int) -> dict[str, int]:
    return {name: size for members in range(1, sets + 1) for name in each(sets, members, size)}


THREE = {**each(3, 1, 60000), **each(3, 2, 15000), "abc": 10000}
CASES = [
    Case("Three of 100,000; each pair shares 15,000 more", THREE, quick_runs=300, reach=0.045),
    Case("The same at p = 14, 12 and 10", THREE, (14, 12, 10)),
    Case("The same at p = 6", THREE, (6, 6, 6)),
    Case("Four of 100,000, otherwise disjoint", {**each(4, 1, 90000), "abcd": 10000},
         quick_runs=100, reach=0.031),
    Case("Five of 100,000, otherwise disjoint", {**each(5, 1, 90000), "abcde": 10000},
         runs=1000, quick_runs=40, reach=0.027),
    Case("Five, with 10,000 in every region", everywhere(5, 10000)),
    Case("Only a 850,000, b 40,000, c 10,000; a and b 130,000; the other pairs 10,000",
         {"a": 850000, "b": 40000, "c": 10000, "ab": 130000, "ac": 10000, "bc": 10000,
          "abc": 20000}, quick_runs=200, reach=0.046),
    Case("Three of 3,000; each pair shares 500 more",
         {**each(3, 1, 1500), **each(3, 2, 500), "abc": 500}),
    Case("Nested: 1,000,000, 100,000 and 10,000", {"a": 900000, "ab": 90000, "abc": 10000}),
    Case("Five nested from 1,000,000 by quarters, with 20 in each other region",
         {**everywhere(5, 20), "a": 750000, "ab": 187500, "abc": 46875, "abcd": 11725,
          "abcde": 3900}),
    Case("Nested: 100,000, 1,500 and 300, with 30 in each other region",
         {**everywhere(3, 30), "a": 98640, "ab": 1230, "abc": 210}, quick_runs=300),
    Case("Three the same, but for 5 to 150 in each other region",
         {"a": 5, "b": 20, "c": 35, "ab": 50, "ac": 80, "bc": 150, "abc": 100000}, quick_runs=400),
    Case("Two the same, but for 25 and 60", {"a": 25, "b": 60, "ab": 100000}, quick_runs=400),
    Case("Three of 100,000, otherwise disjoint", {**each(3, 1, 99900), "abc": 100}),
    Case("Three of 100,000, disjoint", each(3, 1, 100000)),
    Case("Two of 1,000 that share 4, half inside 100,000",
         {"a": 99000, "b": 498, "c": 498, "ab": 498, "ac": 498, "bc": 2, "abc": 2}),
    Case("Three imports of 200, as registers", everywhere(3, 50), imported=True, quick_runs=300),
    Case("Three of 25,000 at p = 18, where they are small",
         {**each(3, 1, 15000), **each(3, 2, 4000), "abc": 2000}, (18, 18, 18), runs=500),
]


def error_in_all(data: Columns, estimates: Array) -> float:
    """The relative RMSE of the region that is in every set."""
    return float(np.sqrt(((estimates / data["truth"][-1] - 1) ** 2).mean()))


def coverages(data: Columns) -> Array:
    return np.asarray((abs(data["count"] - data["truth"]) <= 1.96 * data["error"]).mean(axis=0))


def row(case: Case, undercovered: list[str]) -> list[str]:
    data = case.simulate(case.runs)
    shares = coverages(data)
    if shares.min() < LEAST_COVERAGE:
        undercovered.append(case.title)
    truth = data["truth"][-1]
    errors = [error_in_all(data, data["inclusion_exclusion"]),
              error_in_all(data, data["count"][:, -1]),
              data["error"][:, -1].mean() / truth] if truth else []
    return [case.title, f"{truth:,.0f}", *([f"{error:.1%}" for error in errors] or [""] * 3),
            f"{shares.min():.1%}"]


def study() -> None:
    undercovered: list[str] = []
    print_table("Relative RMSE and mean reported error of the region in all the sets; then how "
                "often 1.96 errors cover the worst region",
                ["sets", "in all", "inclusion and exclusion", "llbeta_venn", "reported", "covered"],
                (row(case, undercovered) for case in CASES))
    if undercovered:
        sys.exit(f"Covered less than {LEAST_COVERAGE:.0%} of the time: {undercovered}")
