"""What a reader takes away from a live figure: scripts that are really run, and a picture."""

import runpy
import shutil
import subprocess

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from live_checks import assert_same_course, click, download, downloaded, edit
from PIL import Image

from trophica import live

# Sources each script on its own, and keeps its `run`.
RUN_ALL = """pdf(NULL)
for (path in commandArgs(TRUE)) {
  message(path)
  place <- new.env()
  sys.source(path, place)
  write.csv(place$run, paste0(path, ".csv"), row.names = FALSE)
}"""
AWKWARD = {
    "names that mean something else": """flow = c*T*gamma/(1 + beta*T)
dT/dt = in - flow - lambda*T + 0*pi
dtime/dt = flow - sympy*time - γ₁*time*_x + dT - state*rates*NA
lambda = 0.2
γ₁ = 0.3
dT = 2""",
    "every operation": """
a = -x^2 + (-x)^2 - 2^-x + x^(y^0.5) - (x^y)^0.5 - (x - (y - 1)) + x/(y/2)/3
b = if(x > 1 and (y < 2 or not(x == y)), 1, 2) + (x != y) + if(x, 1, 0) + 2*step(x + 9)/3
c = min(x, y, 3) + max(x, y) + abs(-x) + sign(x) + 2*mod(-x*y, 7) + ceil(k) + floor(k)
dx/dt = 1 - x + 0.01*(a + b + c)
dy/dt = sqrt(x) - y*exp(-1) + ln(x) + 0.1*tanh(x)*atan(y) + sin(π*t)/cosh(x)
k = 1.5
x(0) = 2
y(0) = 3""",
    "a season": "dF/dt = F*(1 - F/3) - if(mod(t, 10) < 2.03, 1.5, 0)*F",
    "no predators": "dN/dt = N*(1 - N) - N/P^0.5*P\ndP/dt = N/P^0.5*P - P\nP(0) = 0",
}


def take(figure, folder, name):
    for what, suffix in (("R", "R"), ("Python", "py")):
        download(figure, what).save_as(folder / f"{name}.{suffix}")
    downloaded(figure).to_csv(folder / f"{name}.course")


def assert_holds(run, script):
    course = pd.read_csv(script.with_suffix(".course"), index_col="t")
    run.columns = course.columns
    assert_same_course(run, course, script.read_text(encoding="utf-8"))


def assert_python_holds(folder):
    for script in sorted(folder.glob("*.py")):
        with plt.ion():
            run = runpy.run_path(script)["run"]
        assert len(plt.gca().lines) == run.shape[1]
        plt.close()
        assert_holds(run, script)


def assert_r_holds(folder):
    check = ["Rscript", "-e", "library(deSolve)"]
    if not shutil.which("Rscript") or subprocess.run(check, capture_output=True).returncode:
        pytest.skip("R and its package deSolve are not installed")
    scripts = sorted(folder.glob("*.R"))
    (folder / "all.txt").write_text(RUN_ALL)
    done = subprocess.run(["Rscript", folder / "all.txt", *scripts], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-2000:]
    for script in scripts:
        assert_holds(pd.read_csv(f"{script}.csv", index_col="time"), script)


LANGUAGES = pytest.mark.parametrize(
    "holds", [assert_python_holds, assert_r_holds], ids=["Python", "R"]
)


@pytest.fixture(scope="module")
def from_the_sandbox(browser, site, tmp_path_factory):
    folder, page = tmp_path_factory.mktemp("scripts"), browser.new_page()
    page.goto((site / "sandbox.html").as_uri())
    figure, menu = page.locator(".live"), page.locator(".live-menu select")
    for number in range(menu.locator("option").count()):
        menu.select_option(index=number)
        take(figure, folder, f"model_{number}")
    page.close()
    assert len(list(folder.glob("*.R"))) > 40
    return folder


@pytest.mark.slow
@pytest.mark.xdist_group("sandbox-scripts")
@LANGUAGES
def test_every_model_of_the_sandbox_gives_its_own_course(from_the_sandbox, holds):
    holds(from_the_sandbox)


@pytest.mark.slow
@LANGUAGES
def test_awkward_names_formulas_and_changes(opened, grazing, tmp_path, holds):
    figure = opened()
    for number, text in enumerate(AWKWARD.values()):
        edit(figure, text)
        take(figure, tmp_path, f"typed_{number}")
    changes = {0: {"r": 1.1}, 5: {"d": 0.25}, 100: {"P": 2}}
    changes[30.03] = {"N": lambda now: now["P"] + now["t"] / 30, "P": lambda now: now["N"] + 0.1}
    for number, below in enumerate([None, 1e-3, {"P": 0.05}]):
        conditions = {"changes": changes, "settle": 3, "extinct_below": below}
        live(grazing.replace(K=12), {"N": 1, "P": 1}, **conditions).save(tmp_path / "a.html")
        figure = opened(tmp_path / "a.html")
        click(figure, "Press or pulse")
        figure.get_by_label("What to change").select_option("K")
        figure.get_by_label("End of the press").fill("55")
        click(figure, "Add another")
        figure.get_by_label("What to change").last.select_option("N")
        take(figure, tmp_path, f"changed_{number}")
    holds(tmp_path)


def test_the_picture_is_sharp_and_on_white_whatever_the_screen(opened):
    screens = [{}, {"color_scheme": "dark", "viewport": {"width": 390, "height": 844}}]
    light, dark = (
        np.array(Image.open(download(opened(**screen), "picture").path()).convert("RGBA"))
        for screen in screens
    )
    np.testing.assert_array_equal(light, dark)
    assert light.shape[1] >= 2400 and (light[..., 3] == 255).all() and (light[0] == 255).all()
    # The axes' titles are at the top, and the prey's line is green.
    assert (light[:130, :, :3].max(axis=2) < 60).sum() > 2000
    assert (abs(light[..., :3] - np.array([0, 158, 115])).max(axis=2) < 8).sum() > 5000
