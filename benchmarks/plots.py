"""The benchmarks' figures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib import rcParams
from matplotlib.figure import Figure

Series = Mapping[str, Sequence[float]]

rcParams.update(
    {"svg.fonttype": "none", "svg.hashsalt": "kgneo", "axes.spines.top": False, "axes.spines.right": False}
)


def ratio_bars(ratios: Mapping[str, float], path: Path) -> None:
    figure = Figure(figsize=(8, 0.33 * len(ratios) + 1), layout="constrained")
    axes = figure.subplots()
    colours = ["tab:blue" if ratio >= 1 else "tab:red" for ratio in ratios.values()]
    bars = axes.barh([*ratios], [ratio - 1 for ratio in ratios.values()], left=1, color=colours)
    axes.bar_label(bars, [f"{ratio:.3g}×" for ratio in ratios.values()], padding=3)
    axes.axvline(1, color="black", linewidth=0.8)
    axes.set(xscale="log", xlabel="Cypher's time ÷ kgneo's: right of 1, kgneo is sooner")
    axes.set_xlim(min(1, *ratios.values()) / 2, 2 * max(ratios.values()))
    axes.invert_yaxis()
    _save(figure, path)


def panels(charts: Mapping[str, tuple[Sequence[object], str, Series]], path: Path, columns: int = 3) -> None:
    """Each chart is its title with its categories, its unit, and a line for each series."""
    rows = -(-len(charts) // columns)
    figure = Figure(figsize=(4 * columns, 3 * rows), layout="constrained")
    for number, (title, (categories, unit, series)) in enumerate(charts.items(), 1):
        axes = figure.add_subplot(rows, columns, number, title=title, ylabel=unit)
        ordered = not isinstance(categories[0], str)
        for name, values in series.items():
            axes.plot([*map(str, categories)], values, "o-" if ordered else "o", label=name)
        axes.tick_params("x", labelrotation=0 if ordered else 30)
        axes.set_yscale("log") if unit in ("ms", "draws") else axes.set_ylim(bottom=0)
        if len(series) > 1:
            axes.legend(fontsize="small")
    _save(figure, path)


def _save(figure: Figure, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, metadata={"Date": None} if path.suffix == ".svg" else None)
