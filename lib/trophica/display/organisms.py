"""Small drawings of the book's organisms, for diagrams of who eats whom.

Each is a few SVG-style paths on a grid of 100 by 70, with y downward: M moves, L draws a line,
Q and C draw curves, and O is an ellipse (x, y and two radii).
"""

import re
from typing import NamedTuple

import numpy as np
from matplotlib.offsetbox import DrawingArea
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D

from trophica.core.errors import unknown_name

WIDTH, HEIGHT = 100, 70


class Drawing(NamedTuple):
    """What is filled, what is drawn as lines (legs, stalks), and what is marked on top in white."""

    body: str
    lines: str = ""
    marks: str = ""


ORGANISMS = {
    "sun": Drawing(
        "O50 35 15 15",
        "M50 4L50 14 M50 56L50 66 M19 35L29 35 M71 35L81 35 M28 13L35 20 M65 50L72 57 "
        "M28 57L35 50 M65 20L72 13",
    ),
    "soil": Drawing(
        "M8 60C20 50 28 24 50 22C70 22 80 50 92 60L8 60",
        "M14 66L86 66",
        "O40 40 1 1 O56 34 1 1 O62 48 1 1 O47 52 1 1 O30 53 1 1 O74 55 1 1",
    ),
    "leaf": Drawing(
        "M20 52C16 18 55 8 92 12C84 44 56 70 20 52",
        "M21 51L8 60",
        "M22 51Q50 36 80 19 M36 43L38 28 M36 43L50 52 M52 35L56 21 M52 35L66 41",
    ),
    "plant": Drawing(
        "M50 50C30 52 20 38 18 26C36 24 48 34 50 50 M50 40C52 22 66 16 83 17C80 32 70 43 50 40 "
        "M50 28C38 20 40 8 46 1C55 8 57 20 50 28",
        "M50 67L50 26 M34 67L66 67",
    ),
    "algae": Drawing(
        "O30 35 7 19 O44 35 7 22 O58 35 7 22 O72 35 7 19",
        "M29 18Q24 8 14 5 M29 52Q24 62 14 65 M73 18Q78 8 88 5 M73 52Q78 62 88 65",
        "O30 35 1.5 1.5 O44 35 1.5 1.5 O58 35 1.5 1.5 O72 35 1.5 1.5",
    ),
    "bacteria": Drawing(
        "M26 14L46 8C56 6 59 19 50 22L30 28C20 30 17 17 26 14 "
        "M62 28L80 36C89 41 83 53 74 49L56 41C47 36 53 24 62 28 "
        "M26 44L44 50C54 54 49 66 40 63L22 57C12 53 17 41 26 44",
        "M55 13Q63 4 69 12Q75 20 84 11 M83 46Q92 48 90 56Q88 63 96 65",
    ),
    "nematode": Drawing(
        "M6 46C14 12 36 8 48 30C58 48 72 52 96 16C78 64 54 66 40 38C30 18 20 26 12 48Q7 52 6 46",
    ),
    "woodlouse": Drawing(
        "M12 50C14 14 72 10 84 50L12 50",
        "M22 50L18 59 M32 50L29 59 M42 50L40 59 M52 50L51 59 M62 50L62 59 M72 50L74 59 "
        "M82 45L92 36L98 46 M13 48L5 51",
        "M27 30Q22 40 23 50 M39 24Q35 38 36 50 M51 23Q49 38 49 50 M62 26Q63 38 62 50 "
        "M72 33Q74 42 73 50",
    ),
    "spider": Drawing(
        "O50 46 11 15 O50 25 7.5 8",
        "M46 21L34 10L30 1 M54 21L66 10L70 1 M44 24L26 18L12 26 M56 24L74 18L88 26 "
        "M44 28L28 34L16 50 M56 28L72 34L84 50 M46 31L33 46L30 68 M54 31L67 46L70 68",
    ),
    "rabbit": Drawing(
        "O43 47 23 18 O70 33 13 10 O19 52 6 6 O46 64 16 3.5 O66 64 7 3 "
        "M50 36L64 28L72 42L67 64L60 64L50 36 M64 28C52 20 50 8 53 3C62 6 68 18 69 26L64 28 "
        "M67 26C62 16 63 4 68 1C74 8 73 18 72 26L67 26",
        "",
        "O74 31 1 1",
    ),
    "fox": Drawing(
        "M32 28C44 22 60 27 72 22L76 8L82 18L87 10L89 22L99 31L84 36C80 42 76 44 74 46L75 66L69 66"
        "L66 47C58 49 50 46 44 45L39 55L41 66L35 66L31 54L32 38C26 52 12 56 1 50C10 44 16 28 32 28",
        "",
        "O87 25 0.7 0.7",
    ),
    "water flea": Drawing(
        "M56 8C68 6 74 16 70 24L74 30L65 30C72 46 60 62 42 60L28 69L35 56C24 40 36 20 47 18"
        "Q49 10 56 8",
        "M54 22L38 10L24 4 M38 10L22 14 M66 30L82 38L92 34 M82 38L90 48",
        "O62 16 1.8 1.8 M54 27Q44 40 48 53",
    ),
    "fish": Drawing(
        "M96 36C80 14 48 16 26 32L6 18Q14 36 6 54L26 40C48 56 80 58 96 36 "
        "M42 25L52 9L68 22L42 25 M50 48L50 60L63 50L50 48",
        "",
        "O83 33 1.2 1.2 M74 27Q69 36 74 45",
    ),
    "snail": Drawing(
        "O42 33 23 22 M4 64C20 54 50 56 66 50C72 46 72 34 81 34C91 35 90 46 86 54Q82 64 70 64L4 64",
        "M79 36L75 19 M84 36L93 21",
        "M60 48C42 62 22 46 27 30C32 14 56 16 56 32C56 44 38 45 37 34Q38 26 46 30",
    ),
    "crayfish": Drawing(
        "O54 35 17 9 O34 35 8 7.5 O24 35 7 6.5 M20 35L5 24Q0 35 5 46L20 35 "
        "M72 15C76 3 90 2 98 8L86 11L96 17C88 23 78 22 72 15 "
        "M72 55C76 67 90 68 98 62L86 59L96 53C88 47 78 48 72 55",
        "M62 29L64 18L75 14 M62 41L64 52L75 56 M55 27L53 15 M49 27L44 16 M44 29L36 19 "
        "M55 43L53 55 M49 43L44 54 M44 41L36 51 M70 33Q82 28 97 28 M70 37Q82 42 97 42",
        "M39 29L39 41 M29 29L29 41 O65 32 0.6 0.6 O65 38 0.6 0.6",
    ),
    "larva": Drawing(
        "O88 28 8 6 O75 26 8 8 O63 26 8 8.5 O51 28 8 9 O40 32 8 8.5 O30 37 7.5 8 O21 43 7 7 "
        "O14 50 5 5",
        "M77 32L83 43L91 46 M66 33L70 46L78 51 M55 35L57 48L64 55 M12 53L5 60L9 64 M14 54L15 64",
        "O91 27 0.7 0.7",
    ),
}
_POINTS_WIDE = 44
_CODES = {"M": Path.MOVETO, "L": Path.LINETO, "Q": Path.CURVE3, "C": Path.CURVE4}


def organism(name: str, colour: str) -> DrawingArea:
    """One of the `ORGANISMS`, for an AnnotationBbox."""
    if name not in ORGANISMS:
        raise unknown_name(name, ORGANISMS, "organism")
    drawing, scale = ORGANISMS[name], _POINTS_WIDE / WIDTH
    area = DrawingArea(_POINTS_WIDE, HEIGHT * scale)
    upright = Affine2D().translate(0, -HEIGHT).scale(scale, -scale)
    for paths, fill, edge, thickness in (
        (drawing.body, colour, "none", 0),
        (drawing.lines, "none", colour, 2.6),
        (drawing.marks, "none", "white", 2),
    ):
        # A patch for each shape, since overlapping shapes within one path could leave holes.
        for shape in re.findall(r"[MO][^MO]+", paths):
            path = _path(shape).transformed(upright)
            patch = PathPatch(path, fc=fill, ec=edge, lw=thickness * scale, capstyle="round")
            area.add_artist(patch)
    return area


def _path(shape: str) -> Path:
    points, codes = [], []
    for letter, numbers in re.findall(r"([A-Z])([^A-Z]+)", shape):
        pairs = np.array(numbers.split(), dtype=float).reshape(-1, 2)
        if letter == "O":
            centre, radii = pairs
            return Path.unit_circle().transformed(Affine2D().scale(*radii).translate(*centre))
        points += list(pairs)
        codes += [_CODES[letter]] * len(pairs)
    return Path(points, codes)
