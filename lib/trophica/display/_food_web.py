"""Who eats whom, in boxes and arrows."""

from collections.abc import Iterable, Mapping
from typing import Any

from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.offsetbox import AnnotationBbox

from trophica.display.organisms import organism
from trophica.display.style import COLOURS


def food_web(
    ax: Axes,
    boxes: Mapping[str, tuple[float, float, str | None]],
    arrows: Iterable[tuple[str, str] | tuple[str, str, str]],
    *,
    bend: float = 0,
    dashed: bool = False,
    drawings: Mapping[str, str] | None = None,
) -> None:
    """Draw `boxes`, each text at (x, y) in a colour, and `arrows` of (from, to, optional label).

    - `ax`: the panel to draw in.
    - `boxes`: as in `{"hares": (0, 1, "orange")}`. A colour of None gives bare text, for a source
      or a sink.
    - `arrows`: each runs between two of the boxes.
    - `bend`, `dashed`: the look of the arrows. Call again with the same boxes to add other kinds.
    - `drawings`: a small picture to the left of a box, as in `{"hares": "rabbit"}`. An unknown name
      lists those that there are.

    >>> figure, ax = plt.subplots()
    >>> food_web(ax, {"grass": (0, 0, "green"), "hares": (0, 1, "orange")}, [("grass", "hares")])
    """
    drawn = {text.get_gid(): text for text in ax.texts}
    for name, (x, y, colour) in boxes.items():
        if name not in drawn:
            fill = to_rgba(colour, 0.14) if colour else "none"
            box = {"boxstyle": "round,pad=0.5", "fc": fill, "ec": colour or "none", "lw": 1.5}
            drawn[name] = ax.text(x, y, name, ha="center", va="center", bbox=box, gid=name)
    for name, kind in (drawings or {}).items():
        picture = organism(kind, boxes[name][2] or COLOURS["muted"])
        beside: dict[str, Any] = {"xycoords": drawn[name], "boxcoords": "offset points"}
        ax.add_artist(
            AnnotationBbox(
                picture, (0, 0.5), (-8, 0), frameon=False, box_alignment=(1, 0.5), **beside
            )
        )
    for source, target, *label in arrows:
        (x0, y0), (x1, y1) = boxes[source][:2], boxes[target][:2]
        arrow = {
            "arrowstyle": "-|>",
            "color": COLOURS["ink"],
            "linestyle": "--" if dashed else "-",
            "connectionstyle": f"arc3,rad={bend}",
            "patchA": drawn[source].get_bbox_patch(),
            "patchB": drawn[target].get_bbox_patch(),
        }
        line = ax.annotate("", (x1, y1), (x0, y0), arrowprops=arrow, zorder=4)
        level = y0 == y1
        for text in label:
            below = level and bend * (x1 - x0) > 0
            ax.annotate(
                text,
                (0.5, 0 if below else 1) if level else (0.5, 0.5),
                (0, -3 if below else 2) if level else (7, 0),
                xycoords=line.arrow_patch or line,
                textcoords="offset points",
                ha="center" if level else "left",
                va=("top" if below else "bottom") if level else "center",
                fontsize=9,
                zorder=5,
                in_layout=False,
            )
    xs, ys = [box[0] for box in boxes.values()], [box[1] for box in boxes.values()]
    ax.set(xlim=(min(xs) - 0.4, max(xs) + 0.4), ylim=(min(ys) - 0.4, max(ys) + 0.4))
    ax.set_axis_off()
