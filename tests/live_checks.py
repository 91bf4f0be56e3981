"""Checks a live figure on any page against Python's solvers, given only what the page holds."""

import ast
import collections
import re
import time

import numpy as np
import pandas as pd
import sympy

from trophica import Model, SolverError, equilibria, simulate
from trophica.core.tracing import symbol

MARKUP = "</script><img src=x onerror=window.ran=1>"
FUNCTIONS = {
    "if_": lambda holds, yes, no: sympy.Piecewise((yes, holds), (no, True)),
    "step": sympy.Heaviside,
    "ceil": sympy.ceiling,
} | {name.lower(): getattr(sympy, name) for name in ["Abs", "Min", "Max", "Mod", "And", "Or"]}


def expression(text):
    """The figure's notation, read by Python's parser instead of ours."""

    def read(node):
        match node:
            case ast.Name():
                return symbol(node.id)
            case ast.Constant():
                return sympy.sympify(node.value)
            case ast.UnaryOp():
                return -read(node.operand)
            case ast.Call(func=ast.Name(id=name)):
                return (FUNCTIONS.get(name) or getattr(sympy, name))(*map(read, node.args))
            case ast.BoolOp():
                return getattr(sympy, type(node.op).__name__)(*map(read, node.values))
            case ast.Compare(ops=[op], comparators=[right]):
                sign = {"Lt": "<", "LtE": "<=", "Gt": ">", "GtE": ">=", "Eq": "==", "NotEq": "!="}
                return sympy.Rel(read(node.left), read(right), sign[type(op).__name__])
        method = type(node.op).__name__.lower().replace("mult", "mul").replace("div", "truediv")
        return getattr(read(node.left), f"__{method}__")(read(node.right))

    return read(ast.parse(text.replace("^", "**").replace("if(", "if_("), mode="eval").body)


def model_of(settings):
    lines = re.findall(r"d(\w+)/dt = (.*)", settings["equations"])
    return Model.from_rates({x: expression(rate) for x, rate in lines}, settings["parameters"])


def in_python(settings):
    """The run, and the model with the parameters that it ends on."""
    m, start, below = model_of(settings), settings["start"], settings["extinctBelow"]
    if settings["settle"]:
        start = simulate(m, start, settings["settle"], below).iloc[-1]
    changes, last = {}, m
    for when, name, to in ((c["time"], c["name"], c["to"]) for c in settings["changes"]):
        if isinstance(to, str):

            def to(now, text=to):
                values = {**m.parameters, **now}
                return float(expression(text).subs({symbol(k): v for k, v in values.items()}))
        elif name in m.parameters:
            last = last.replace(**{name: to})
        changes.setdefault(when, {})[name] = to
    return simulate(m, start, settings["tEnd"], below, changes=changes), last


def click(figure, name):
    """Opens "More" first, if the button is behind it."""
    button = figure.get_by_role("button", name=name, exact=True)
    if not button.count():
        figure.get_by_role("button", name="More", exact=True).click()
    button.click()


def box(figure, name):
    return figure.locator(f"input[type=number][name={name}]")


def edit(figure, text):
    if not figure.locator("textarea").is_visible():
        click(figure, "Edit equations")
    figure.locator("textarea").fill(text)
    click(figure, "Apply")


def settings_of(figure):
    return figure.evaluate("element => element.live.settings")


# When each of the latest downloads began. Chromium drops the eleventh within a second.
_DOWNLOADS = collections.deque([0.0] * 9, maxlen=9)


def download(figure, what):
    time.sleep(max(0, _DOWNLOADS[0] + 1.2 - time.monotonic()))
    _DOWNLOADS.append(time.monotonic())
    with figure.page.expect_download() as started:
        click(figure, f"Download {what}")
    return started.value


def downloaded(figure):
    return pd.read_csv(download(figure, "CSV").path(), index_col="t")


def assert_same_course(course, expected, context=""):
    """To a relative 1e-3, troughs included. A state that changes sign has an absolute floor."""
    assert list(course) == list(expected)
    np.testing.assert_allclose(course.index, expected.index, rtol=1e-12)
    for name, values in expected.items():
        floor = (1e-6 if values.min() < 0 else 1e-30) * values.abs().max()
        np.testing.assert_allclose(course[name], values, 1e-3, floor, err_msg=f"{name} {context}")


def assert_same_equilibria(found, m, context=""):
    try:
        expected = equilibria(m)
    except SolverError:  # A conserved total, which Python would have to be told.
        return
    states = list(m.states)
    found = pd.DataFrame(found, columns=[*states, "stable"])
    found = found[(found[states] >= 0).all(axis=1)]
    for _, row in expected.iterrows():
        same = np.isclose(found[states].astype(float), m.vector(row), 1e-3, 0).all(axis=1)
        assert list(found.stable[same]) == [row.stable], f"{row.to_dict()} {context}\n{found}"
    if expected.attrs["complete"] and not expected.attrs.get("continua"):
        assert len(found) == len(expected), f"{context}\n{found}\n{expected}"


def assert_agrees_with_python(figure, seed, draws=3):
    """Types seeded random values into a `.live` element, after first checking it as it stands."""
    random = np.random.default_rng(seed)
    for draw in range(draws):
        for slider in figure.evaluate("element => element.live.sliders") if draw else []:
            value = random.uniform(slider["low"], slider["high"])
            figure.locator(f"input[type=number][name='{slider['name']}']").first.fill(repr(value))
        settings = figure.evaluate("element => (element.live.wake(), element.live.settings)")
        alert = figure.get_by_role("alert")
        try:
            expected, m = in_python(settings)
        except SolverError:
            assert alert.is_visible(), settings
            continue
        assert not alert.is_visible(), (alert.inner_text(), settings)
        assert_same_course(downloaded(figure), expected, settings)
        found = figure.page.evaluate("settings => trophica.equilibria(settings)", settings)
        if found is not None:
            assert_same_equilibria(found, m, settings)


def assert_every_model_agrees(figure, seed, draws=3):
    """As `assert_agrees_with_python`, for each entry of the figure's menu if it has one."""
    menu = figure.locator(".live-menu select")
    for number in range(menu.locator("option").count() or 1):
        if menu.count():
            menu.select_option(index=number)
        assert_agrees_with_python(figure, [seed, number], draws)
        click(figure, "Reset")
