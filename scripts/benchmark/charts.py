"""Draws the charts of docs/performance.md."""

import pathlib

import matplotlib
from matplotlib.figure import Figure

from images import SHAPES
from measure import Bench
from speed import LARGE
from tables import MODES, contenders

# Text stays text and identifiers are repeatable, which keeps the files and their changes small.
matplotlib.rcParams.update({
    "svg.fonttype": "none", "svg.hashsalt": "pfsck", "font.size": 9, "axes.spines.top": False, "axes.spines.right": False,
})
COLOURS = ["#8c8c8c", "#c9a227", "#7b5ea7", "#1f6fb2", "#3a9a5b"]


def comparison(bench: Bench) -> Figure:
    figure = Figure(figsize=(9, 3.6), layout="constrained")
    for cache, row in zip(("warm", "cold"), figure.subplots(2, len(LARGE))):
        for name, axes in zip(LARGE, row):
            times = {tool: bench.median(key) for tool, key in contenders(name, cache).items() if key in bench.samples}
            colours = [COLOURS[3] if tool.startswith("pfsck") else COLOURS[0] for tool in times]
            axes.bar_label(axes.barh(list(times), list(times.values()), color=colours), fmt="%.2f s", padding=3)
            axes.set(title=f"{SHAPES[name].title}, {cache}", xticks=[], xmargin=0.3)
            axes.spines.bottom.set_visible(False)
            axes.invert_yaxis()
    return figure


def modes(bench: Bench) -> Figure:
    figure = Figure(figsize=(9, 3), layout="constrained")
    for name, axes in zip(LARGE, figure.subplots(1, len(LARGE))):
        cases = [case.split("/") for case in bench.names(f"modes/{name}")]
        counts = sorted({int(threads) for threads, _ in cases})
        for place, (mode, colour) in enumerate(zip(MODES, COLOURS)):
            best = [
                min((bench.median(f"modes/{name}/{t}/{label}") for t, label in cases if int(t) == count and label.split()[0] == mode), default=0)
                for count in counts
            ]
            label = "best split-manual" if mode == "split-manual" else mode
            axes.bar([i + (place - 2) / 6 for i in range(len(counts))], best, 1 / 6, color=colour, label=label)
        axes.set(title=SHAPES[name].title, xlabel="threads", ylabel="seconds", xticks=range(len(counts)), xticklabels=counts, ymargin=0.6)
    figure.axes[0].legend(frameon=False)
    return figure


def load(bench: Bench) -> Figure:
    run = bench.samples["load/following"][0]
    samples = run["stats"]["timeline"]
    start_up = run["seconds"] - run["stats"]["seconds"]
    edges = [start_up + sample["start_seconds"] for sample in samples] + [run["seconds"]]
    figure = Figure(figsize=(9, 2.6), layout="constrained")
    axes = figure.subplots()
    for index, (start, length) in enumerate(run["spells"]):
        axes.axvspan(start, start + length, color="#f3d9d9", label=None if index else "other processes want every core")
    below = [0] * len(samples)
    for name in dict.fromkeys(name for sample in samples for name in sample["threads"]):
        above = [base + sample["threads"].get(name, 0) for base, sample in zip(below, samples)]
        axes.stairs(above, edges, baseline=below, fill=True, label=name)
        below = above
    axes.stairs([sample["budget"] for sample in samples], edges, baseline=None, color="black", linewidth=2, label="budget")
    axes.set(xlabel="seconds", ylabel="threads", xlim=(0, run["seconds"]), ylim=(0, max(below) * 1.15))
    axes.yaxis.get_major_locator().set_params(integer=True)
    axes.legend(frameon=False, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def draw(bench: Bench, folder: pathlib.Path, suffix: str = "svg") -> None:
    folder.mkdir(exist_ok=True)
    for section, chart in (("compare", comparison), ("modes", modes), ("load", load)):
        if bench.names(section):
            chart(bench).savefig(folder / f"{chart.__name__}.{suffix}", metadata={"Date": None, "Creator": None})
