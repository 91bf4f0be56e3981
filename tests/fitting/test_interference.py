"""The algebra on which the chapter about real predators rests."""

import numpy as np
import pytest

from trophica import fit_trials, press
from trophica.book.page_models import page_model
from trophica.papers import herendeen
from trophica.sources import DATA


def test_the_lessons_tanks_are_the_fitted_response():
    rows = {"set": "Elliot_2005_i4"}
    fit = fit_trials(DATA / "feeding_trials" / "treatments.csv", where=rows).fits["hassell-varley"]
    tanks = page_model("interference", "tanks")
    assert [tanks.parameters[k] for k in "ah"] == pytest.approx(
        [fit.estimates[k] for k in "ah"], rel=0.02
    )
    rates = tanks.replace(**fit.estimates).rhs(np.zeros(2))
    assert rates == pytest.approx(fit.predict(100, np.array([2, 5]), 1))


@pytest.mark.parametrize(("m", "c"), [(0.5, 1), (1.35, 1), (1.35, 5), (3, 0.7)])
def test_herendeens_cascade_is_in_proportion_to_one_less_mf(m, c):
    def passed_on(**changes):
        chain = herendeen.CASES[3].chain
        response = press(chain.model.replace(**changes), chain.start).C3
        return response.x2 / response.x3

    assert passed_on(r3=m, c3=c) / passed_on(r3=0, c3=c) == pytest.approx(1 - m * c / (c + 1))
