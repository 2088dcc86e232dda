"""The chart of docs/performance.md."""

from matplotlib.figure import Figure

TITLES = ("10M bigint", "10M 32-byte text", "10M bigint, 30 groups")


def draw_chart(results: dict[str, dict[str, float]]) -> None:
    drawing = Figure(figsize=(9, 2.8), dpi=90, layout="constrained")
    panels = drawing.subplots(1, len(TITLES), sharex=True, sharey=True, squeeze=False)[0]
    for axes, title in zip(panels, TITLES):
        ratios = {name: median / results[title]["count(col)"]
                  for name, median in reversed(results[title].items()) if name != "count(DISTINCT)"}
        colours = ["tab:blue" if "llbeta" in name else "silver" for name in ratios]
        axes.bar_label(axes.barh(list(ratios), list(ratios.values()), color=colours), fmt="%.2f",
                       padding=2)
        axes.set(title=title, xlabel="time, as a share of count(col)")
        axes.margins(x=0.2)
    drawing.savefig("docs/figures/performance.png", metadata={"Software": None})
