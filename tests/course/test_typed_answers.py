"""Answers as people type them. The site's box and a class notebook's check give one reply."""

import re

import pytest

from trophica.browser.script import page_script
from trophica.course.script import course_script
from trophica.display import answer, check
from trophica.sources import BUILD_VARIABLE

NO_NUMBER = "Type one number, such as 2.5, or a formula, such as log(3)/2."
HIGH, LOW = "Not yet: that is too high.", "Not yet: that is too low."
COMMA = ", taking the comma to mark thousands. For {}, type a point."
ANSWERS = {
    "catch": (831.7, "The largest catch", {"within": (30, 0)}),
    "least": (7 / 900, "The least c", {"within": (0, 0.0008)}),
    "count": (0, "Zeros", {"within": 0}),
    "thousand": (1000, "Times more", {}),
    "slope": (1.585, "The slope", {}),
    "herbivores": (0.7, "Herbivores", {}),
    "share": (0.744, "The share", {"share": True}),
    "change": (-10.1, "The change, in per cent", {}),
}
# The answer, what is typed, and the reply.
CASES = [
    ("catch", "830", "Right."),
    ("catch", "860", HIGH),
    ("catch", "832", HIGH),
    ("catch", "790", LOW),
    ("least", "7/900", "Right. Read as 0.00777778."),
    ("least", "0.0075", LOW),
    ("least", "8×10⁻³", "Right. Read as 0.008."),
    ("least", "8 x 10^-3", "Right. Read as 0.008."),
    ("least", "8E-3", "Right. Read as 0.008."),
    ("least", "0,008", "Right. Read as 0.008."),
    ("count", "0", "Right."),
    ("count", "0.4", HIGH),
    ("count", "None", "Right. Read as 0."),
    ("count", "three", f"{HIGH} Read as 3."),
    *(
        ("catch", typed, "Right. Read as 830.")
        for typed in ("830 cal/year", "C3=830", "C₃ ≈ 830 cal / yr.", "830 (cal/year)", "~830")
    ),
    *(
        ("thousand", typed, "Right. Read as 1000.")
        for typed in ("10^3", "10**3", "10³", "1 000", "1\u202f000", "1000x", "About 1000 times")
    ),
    ("thousand", "a thousand", "Right. Read as 1000."),
    ("thousand", "2 thousand", f"{HIGH} Read as 2000."),
    ("thousand", "1,000", "Right. Read as 1000" + COMMA.format("1.000")),
    ("thousand", "1,000.5", "Right. Read as 1000.5."),
    ("thousand", "1.000,5", "Right. Read as 1000.5."),
    ("slope", "1,585", f"{HIGH} Read as 1585" + COMMA.format("1.585")),
    ("slope", "1,6", "Right. Read as 1.6."),
    ("slope", "01.6", "Right."),
    ("slope", "about 1.6", "Right. Read as 1.6."),
    ("slope", "log(3)/log(2)", "Right. Read as 1.58496."),
    ("slope", "m = ln(3)/ln(2) = 1.58", "Right. Read as 1.58."),
    ("slope", "√2.5", "Right. Read as 1.58114."),
    ("slope", "0.5π", "Right. Read as 1.5708."),
    ("slope", "2/pi", f"{LOW} Read as 0.63662."),
    ("share", "74%", "Right. Read as 0.74."),
    ("share", "74 per cent", "Right. Read as 0.74."),
    ("share", "0.74", "Right."),
    ("share", "0.74%", f"{LOW} Read as 0.0074."),
    ("herbivores", "0.7 herbivores", "Right. Read as 0.7."),
    ("herbivores", "0.7%", "This answer is not a percentage. Type it without the % sign."),
    ("change", "−10 %", "Right. Read as -10."),
    ("change", "10%", f"{HIGH} Read as 10."),
    ("change", "10% lower", "Give the number alone, with a minus sign if it is a fall."),
    *(
        ("slope", typed, NO_NUMBER)
        for typed in (
            *("", "no idea", "not 1.6", "1.6 or 3", "1.6 or more", "1, 6", "1,2,3", "1.6k"),
            *("1.6 squared", "1/0", "9^9^9", "log(-1)", "(1.6", "<b>1.6</b>", "1.6%%", "nan"),
        )
    ),
]


def stated(name):
    value, what, options = ANSWERS[name]
    return answer(value, what, **options).html


@pytest.mark.parametrize(("name", "typed", "reply"), CASES)
def test_in_a_notebook(name, typed, reply):
    assert repr(check(typed, re.search('data-key="([^"]+)"', stated(name))[1])) == reply


@pytest.mark.slow
def test_on_the_site(browser, tmp_path, monkeypatch):
    monkeypatch.setenv(BUILD_VARIABLE, "1")
    (tmp_path / "all.js").write_text(page_script() + course_script(), encoding="utf-8")
    boxes = "".join(f'<div id="{name}">{stated(name)}</div>' for name in ANSWERS)
    file = tmp_path / "page.html"
    file.write_text(f'<meta charset="utf-8"><script src="all.js"></script>{boxes}', "utf-8")
    page = browser.new_page()
    page.goto(file.as_uri())
    replies = page.evaluate(
        """(cases) => cases.map(([name, typed]) => {
            const form = document.querySelector(`#${name} form`);
            form.querySelector("input").value = typed;
            form.requestSubmit();
            return [name, typed, form.querySelector("output").value];
        })""",
        [list(case) for case in CASES],
    )
    page.close()
    assert [*map(tuple, replies)] == CASES


@pytest.mark.parametrize("within", [-1, (1,), (1, -1), "wide"])
def test_a_tolerance_that_means_nothing_is_refused(within):
    with pytest.raises(ValueError, match="within"):
        answer(1, "x", within=within)
