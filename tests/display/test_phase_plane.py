import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose

from trophica import model
from trophica.display import phase_plane
from trophica.display.style import COLOURS


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def drawn(*arguments, **options):
    ax = phase_plane(*arguments, **options).axes[0]
    return ax, {line.get_label(): line.get_xydata() for line in ax.lines}


def test_the_isoclines_and_equilibria_of_a_grazing_model(grazing):
    ax, lines = drawn(grazing, {"N": 1, "P": 0.2})
    N, P = lines["dN/dt = 0"].T
    assert_allclose(P, (1 - N / 3) * (1 + N / 2), atol=5e-3)
    assert_allclose(lines["dP/dt = 0"][:, 0], 6 / 7, rtol=1e-3)
    assert_allclose(lines["saddle"], [[0, 0], [3, 0]])
    assert_allclose(lines["stable focus"], [[6 / 7, 50 / 49]])
    assert_allclose(lines["path"][[0, -1]], [[1, 0.2], [6 / 7, 50 / 49]], rtol=0.05)
    on_axis = [line.get_color() for line in ax.lines if not line.get_xdata().any()]
    assert on_axis == [COLOURS["herbivore"]]


def test_arrows_point_along_the_flow(grazing):
    (arrows,) = drawn(grazing)[0].collections
    dN, dP = grazing.rhs([arrows.X, arrows.Y])
    assert_allclose(np.arctan2(arrows.V, arrows.U), np.arctan2(dP, dN))


@pytest.mark.parametrize(
    ("rates", "kinds"),
    [
        (lambda N, P: (N - N * P, N * P - P), {"saddle", "centre"}),
        (
            lambda A, B: (A * (1 - A - 2 * B), B * (1 - B - 2 * A)),
            {"unstable node", "stable node", "saddle"},
        ),
        (
            lambda N, P: (N * (1 - N) - N * P / (N + P), N * P / (N + P) - 2 * P),
            {"unstable", "stable node"},
        ),
    ],
)
def test_equilibria_are_marked_by_kind(rates, kinds):
    assert {label for label in drawn(model(rates))[1] if label[0] not in "_d"} == kinds


def test_a_closed_system_rests_at_the_total_of_its_start():
    _, lines = drawn(model(lambda S, I: (I - S * I, S * I - I)), {"S": 2.9, "I": 0.1})
    assert_allclose(lines["stable"], [[1, 2]])


def test_a_pole_is_not_an_isocline():
    ax, _ = drawn(model(lambda x, y: (1 / (x - 1.2345), -y)), limits={"x": (0, 2)})
    assert all(np.isnan(line.get_xdata()).all() for line in ax.lines if "dx" in line.get_label())


def test_the_view_reaches_a_negative_equilibrium():
    unasked, _ = drawn(model(lambda N, z: (N * (1 - N), -1 - z)))
    assert "Other equilibria" in unasked.get_legend().get_title().get_text()
    ax, lines = drawn(model(lambda N, z: (N * (1 - N), -1 - z)), negative=["z"])
    assert_allclose(lines["stable node"], [[1, -1]])
    assert ax.get_ylim()[0] < -1


@pytest.mark.parametrize(
    ("rates", "options", "message"),
    [
        (lambda N: -N, {}, "needs two states"),
        (lambda N, P, *, t: (t - N, -P), {}, "no state of rest"),
        (lambda N, P: (-N, -P), {"limits": {"n": (0, 1)}}, "Did you mean 'N'"),
        (lambda N, P: (-N, -P), {"limits": {"N": 5}}, "low, high"),
        (lambda N, P: (-N, -P), {"starts": [(1, 1)]}, "mapping"),
    ],
)
def test_what_cannot_be_drawn_is_named(rates, options, message):
    with pytest.raises(ValueError, match=message):
        phase_plane(model(rates), **options)
