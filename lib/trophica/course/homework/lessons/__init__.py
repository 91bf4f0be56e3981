"""The questions on each lesson. Their models are their own, so that no rewriting changes them.

A lecturer's secret must give the same homework in every release. If a question's numbers, meaning
or answer must change, raise its number in `REVISIONS`, which the key reports.
"""

from trophica.course.homework.lessons import (
    abrams_vos,
    arditi,
    brown,
    foundations,
    herendeen,
    interference,
    ponsard,
    synthesis,
    who_controls,
)
from trophica.course.homework.question import Question

_MODULES = (who_controls, foundations, ponsard, herendeen, abrams_vos, brown, arditi)
# By lesson, in the book's order, and then by name.
QUESTIONS: dict[str, dict[str, Question]] = {
    module.__name__.rpartition(".")[2]: {each.__name__: each for each in module.QUESTIONS}
    for module in (*_MODULES, synthesis, interference)
}
# By lesson and question. Any that is not listed is at revision 1.
REVISIONS: dict[tuple[str, str], int] = {}
