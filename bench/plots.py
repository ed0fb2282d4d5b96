"""Small figures, drawn with no display."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure


@contextmanager
def figure(path: Path, panels: int = 1) -> Iterator[list[Axes]]:
    """Panels side by side, saved with their legends when the block ends."""
    drawing = Figure(figsize=(2.5 + 3.5 * panels, 3.8), layout="constrained")
    axes = [drawing.add_subplot(1, panels, place + 1) for place in range(panels)]
    yield axes
    for panel in axes:
        panel.grid(alpha=0.3)
        if panel.get_legend_handles_labels()[0]:
            panel.legend(fontsize="small")
    path.parent.mkdir(parents=True, exist_ok=True)
    drawing.savefig(path, dpi=90)
