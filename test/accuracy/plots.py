"""One style for every figure, saved among the docs."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from matplotlib.figure import Figure


@contextmanager
def figure(name: str, title: str, across: str, up: str, panels: int = 1) -> Iterator[list[Any]]:
    drawing = Figure(figsize=(9, 3.8), dpi=90, layout="constrained")
    all_axes = list(drawing.subplots(1, panels, squeeze=False)[0])
    for axes in all_axes:
        axes.set(xlabel=across, ylabel=up)
        axes.grid(alpha=0.3)
    yield all_axes
    drawing.suptitle(title)
    all_axes[-1].legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small", frameon=False)
    drawing.savefig(f"docs/figures/{name}.png", metadata={"Software": None})
