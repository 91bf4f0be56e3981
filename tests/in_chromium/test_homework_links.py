"""Each homework question's link, opened in the built sandbox."""

import numpy as np
import pytest

from trophica import simulate
from trophica.course.homework.lessons import QUESTIONS
from trophica.course.homework.markup import figure_link
from trophica.course.homework.variants import homework

pytestmark = pytest.mark.slow


def test_every_link_opens_its_questions_own_run(browser, site):
    page, opened = browser.new_page(), 0
    for variant in homework("heron", QUESTIONS, 1):
        if not (figure := variant.problem.figure):
            continue
        page.goto(figure_link(figure, site.parent.as_uri()))
        shown = page.locator(".live").first
        page.wait_for_function(
            "tEnd => document.querySelector('.live').live?.settings.tEnd == tEnd", arg=figure.t_end
        )
        assert not shown.get_by_role("alert").is_visible(), variant
        run = shown.evaluate("element => trophica.simulate(element.live.settings)")
        expected = simulate(figure.model, figure.start, figure.t_end, changes=figure.changes)
        for state, values in expected.items():
            np.testing.assert_allclose(run[state][-1], values.iloc[-1], 1e-3, 1e-9, err_msg=variant)
        opened += 1
    page.close()
    assert opened == 27
