"""From a secret to each student's problems."""

import dataclasses
from collections.abc import Iterator, Sequence

from trophica.core.errors import SolverError
from trophica.course.homework.lessons import QUESTIONS, REVISIONS
from trophica.course.homework.question import Draw, Problem, Unfit

# Most questions keep one draw in two, so this many failures mean a fault in the question.
_MOST_DRAWS = 500
# The pencil's answer must lie within this share of the tolerance. The rest is left for rounding.
_BY_HAND = 0.25


@dataclasses.dataclass(frozen=True)
class Variant:
    """One student's version of one question."""

    lesson: str
    question: str
    number: int
    problem: Problem

    @property
    def revision(self) -> int:
        return REVISIONS.get((self.lesson, self.question), 1)


def variant(secret: str, lesson: str, question: str, number: int) -> Variant:
    """The first draw that makes sense, and that the lesson's method answers to the tolerance."""
    for attempt in range(_MOST_DRAWS):
        try:
            problem = QUESTIONS[lesson][question](Draw(secret, lesson, question, number, attempt))
        except Unfit:
            continue
        if problem.by_hand is not None:
            # Four digits, so that every machine writes the same files.
            answer = float(f"{problem.answer:.4g}")
            problem = dataclasses.replace(problem, answer=answer)
            if not abs(answer - (problem.by_hand or 0)) <= _BY_HAND * (problem.tolerance or 0):
                continue
        return Variant(lesson, question, number, problem)
    raise SolverError(f"No draw made sense for variant {number} of {lesson} {question}.")


def homework(secret: str, lessons: Sequence[str], count: int) -> Iterator[Variant]:
    """Variants 1 to `count` of each question on these lessons."""
    for lesson in lessons:
        for question in QUESTIONS[lesson]:
            for number in range(1, count + 1):
                yield variant(secret, lesson, question, number)
