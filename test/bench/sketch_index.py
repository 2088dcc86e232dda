"""The sketch index on the dashboard's table, beside the batch scan and BRIN."""

from functools import partial

from dashboard import QUERIES, ROWS, events_between, make_events
from session import Session
from timing import BASE_SETTINGS, interleaved, report

BY_TIME = "user_id, created_at"
BY_COUNTRY = "user_id, country"
QUIET = "SET client_min_messages = warning"
METHODS = ("brin", "llbeta")
# A build takes seconds, and varies little.
MOST_BUILD_ROUNDS = 3


class IndexBench:
    def __init__(self, session: Session, rounds: int, rows: int = ROWS) -> None:
        self.session = session
        self.rounds = rounds
        self.rows = rows

    def compare(self, title: str, query: str) -> None:
        def time(settings: str) -> float:
            self.session.run(f"{BASE_SETTINGS}; {settings}")
            return self.session.milliseconds(query)

        report(f"{self.rows:,} rows, {title}", interleaved(
            {"index": partial(time, ""), "batch scan": partial(time, "SET enable_indexscan = off")},
            self.rounds))

    def build(self, method: str, columns: str) -> float:
        self.session.run(f"{BASE_SETTINGS}; {QUIET}; DROP INDEX IF EXISTS measured")
        return self.session.milliseconds(
            f"CREATE INDEX measured ON events USING {method} ({columns})")

    def measure_index(self, columns: str, names: list[str]) -> None:
        rounds = min(self.rounds, MOST_BUILD_ROUNDS if self.rows == ROWS else 1)
        report(f"{self.rows:,} rows, a build on ({columns})", interleaved(
            {method: partial(self.build, method, columns) for method in METHODS}, rounds))
        share = self.session.run("SELECT pg_relation_size('measured')::float8 "
                                 "/ pg_relation_size('events')")
        print(f"  Share of the table's size: {float(share):.2%}")
        for name in names:
            self.compare(name, QUERIES[name])

    def measure_appends(self) -> None:
        def append(method: str) -> float:
            self.session.run(f"{QUIET}; TRUNCATE appended; DROP INDEX IF EXISTS kept_up; "
                             f"CREATE INDEX kept_up ON appended USING {method} ({BY_TIME})")
            return self.session.milliseconds("INSERT INTO appended TABLE more")

        self.session.run(f"CREATE UNLOGGED TABLE more AS {events_between(1, 10 ** 6)}; "
                         "CREATE UNLOGGED TABLE appended (LIKE events)")
        report("Appending 1M rows", interleaved(
            {method: partial(append, method) for method in METHODS}, self.rounds))
        self.session.run("DROP TABLE more, appended")

    def measure_growth(self, step: int, fillfactor: int, place: str) -> None:
        first = self.rows + step * self.rows // 100
        rows = events_between(first + 1, first + self.rows // 100)
        self.session.run(f"VACUUM events; ALTER TABLE events SET (fillfactor = {fillfactor}); "
                         f"INSERT INTO events {rows}")
        self.compare(f"total, with 1% more rows {place}", QUERIES["total"])
        coverage = self.session.run("SELECT coverage FROM llbeta_index_info('measured')")
        print(f"  Coverage: {float(coverage):.1%}")

    def measure(self) -> None:
        make_events(self.session, self.rows)
        self.session.run("SELECT pg_prewarm('events')")
        self.measure_index(BY_COUNTRY, ["by country"])
        self.measure_index(BY_TIME, ["total", "period", "by day"])
        # A lower fillfactor keeps new rows out of the gaps in old pages.
        self.measure_growth(0, 95, "at the end")
        self.measure_growth(1, 100, "wherever they fit")
        # One row of every hundredth page or so.
        self.session.run("DELETE FROM events WHERE event_id % 7000 = 0")
        self.compare("total, with no usable summary", QUERIES["total"])
        self.measure_appends()
        self.session.run("DROP TABLE events")
