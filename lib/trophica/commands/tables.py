"""What `fit` and `trials` share: their options for reading a table, and how they answer."""

from __future__ import annotations

import argparse
import json
import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from trophica.files import check_plot, save_plot


def add_table_arguments(
    parser: argparse.ArgumentParser, roles: Mapping[str, str], constants: Sequence[str] = ()
) -> None:
    """`roles` says what each column holds. Each becomes an option that maps a name to it.

    Those among the `constants` take a number too.
    """
    parser.add_argument("--json", action="store_true", help="print JSON; warnings go to stderr too")
    rows = parser.add_argument_group("if not every row or cell is data")
    rows.add_argument(
        "--where",
        action="append",
        metavar="TEST",
        help='use only the rows that pass, as in "year=2019", "site!=B" or "depth<5"; repeatable',
    )
    rows.add_argument(
        "--missing",
        action="append",
        metavar="CODE",
        help="what stands for a missing value, such as 9999; repeatable",
    )
    plot = parser.add_argument_group("to draw the fits")
    plot.add_argument("--plot", type=Path, metavar="PICTURE", help="a .png, .pdf or .svg file")
    plot.add_argument("--log", action="store_true", help="use logarithmic axes")
    plot.add_argument(
        "--label",
        action="append",
        metavar="AXIS=TEXT",
        help="your own name for an axis; repeatable",
    )
    names = parser.add_argument_group("if your columns have other names")
    for role, meaning in roles.items():
        flags = dict.fromkeys(f"--{name}" for name in (role.replace("_", "-"), role))
        kind = "COLUMN|NUMBER" if role in constants else "COLUMN"
        names.add_argument(*flags, dest=role, action="append", metavar=kind, help=meaning)
    doubts = parser.add_argument_group("if the file can be read in more than one way")
    doubts.add_argument(
        "--sheet", action="append", metavar="NAME", help="the worksheet that holds the table"
    )
    doubts.add_argument("--decimal", choices=".,", metavar="MARK", help="a point or a comma")
    doubts.add_argument("--encoding", metavar="NAME", help="a code page, such as cp1250")


def reading_options(args: argparse.Namespace, roles: Mapping[str, str]) -> dict[str, Any]:
    """The keyword arguments that `fit_gradient` and `fit_trials` share."""

    def given(name: str) -> Any:
        """An option that is repeated stays a list, which the reader refuses with advice."""
        values = list(dict.fromkeys(getattr(args, name) or [None]))
        return values if values[1:] else values[0]

    columns = {role: given(role) for role in roles if given(role) is not None}
    lists = {name: getattr(args, name) or () for name in ("where", "missing")}
    doubts = {"sheet": given("sheet"), "decimal": args.decimal, "encoding": args.encoding}
    return {"columns": columns, **lists, **doubts}


def plot_labels(args: argparse.Namespace, axes: Sequence[str]) -> dict[str, str]:
    """Check the options of the plot, before any long work."""
    if args.plot:
        check_plot(args.plot)
    elif args.log or args.label:
        raise ValueError("--log and --label change the plot, so they need --plot")
    labels = {}
    for each in args.label or ():
        axis, equals, text = each.partition("=")
        if axis not in axes or not equals:
            raise ValueError(f"--label takes AXIS=TEXT, for an axis among {', '.join(axes)}")
        labels[axis] = text
    return labels


def tell(args: argparse.Namespace, ranking: Any, draw: Callable[[], Any]) -> int:
    """Save the figure that `draw` makes, if one is wanted, and print the ranking."""
    if args.plot:
        with warnings.catch_warnings(record=True) as caught:
            warnings.filterwarnings("always", "Glyph")
            save_plot(draw(), args.plot)
        if any("Glyph" in str(each.message) for each in caught):
            print("Note: the plot's font lacks letters of some names.", file=sys.stderr)
    if args.json:
        print(json.dumps(ranking.to_dict(), indent=2, allow_nan=False))
        for remark in ranking.telling.cautions():
            print(remark, file=sys.stderr)
    else:
        print(ranking)
    return 0
