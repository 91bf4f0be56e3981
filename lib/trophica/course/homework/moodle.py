"""Homework in Moodle's XML format, by the paths that its importer reads.

Those are in `question/format/xml/format.php` of Moodle's source. A category holds the questions
that follow it, and Moodle's own MathJax typesets what stands between \\( and \\).
"""

import html
import itertools
from collections.abc import Sequence
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from trophica.course.homework.markup import asked, paragraphs
from trophica.course.homework.variants import Variant


def moodle_xml(variants: Sequence[Variant], site: str | None) -> bytes:
    quiz = Element("quiz")
    for (lesson, question), group in itertools.groupby(variants, lambda v: (v.lesson, v.question)):
        category = SubElement(quiz, "question", type="category")
        _text(category, "category", f"$course$/top/trophica/{lesson}/{lesson} {question}")
        quiz.extend([_question(variant, site) for variant in group])
    ElementTree.indent(quiz)
    return ElementTree.tostring(quiz, encoding="UTF-8", xml_declaration=True) + b"\n"


def _maths(formula: str) -> str:
    return rf"\({html.escape(formula)}\)"


def _text(parent: Element, tag: str, text: str, /, **attributes: str) -> Element:
    element = SubElement(parent, tag, attributes)
    SubElement(element, "text").text = text
    return element


def _values(parent: Element, **values: object) -> None:
    for tag, value in values.items():
        SubElement(parent, tag).text = str(value)


def _question(variant: Variant, site: str | None) -> Element:
    problem = variant.problem
    kind = "multichoice" if problem.choices else "numerical" if problem.tolerance else "essay"
    question = Element("question", type=kind)
    _text(question, "name", f"{variant.lesson} {variant.question} {variant.number}")
    _text(question, "questiontext", asked(problem, _maths, site), format="html")
    worked = paragraphs(problem.worked, _maths)
    _text(question, "generalfeedback", worked, format="html")
    _values(question, defaultgrade=problem.marks, penalty=0)
    if kind == "numerical":
        answer = _text(question, "answer", f"{problem.answer:g}", fraction="100")
        _values(answer, tolerance=f"{problem.tolerance:g}")
    elif kind == "multichoice":
        _values(question, single="true", shuffleanswers="false", answernumbering="none")
        for choice in problem.choices:
            fraction = str(100 * (choice == problem.answer))
            _text(question, "answer", html.escape(choice), fraction=fraction, format="html")
    else:
        _values(question, responseformat="editor", responserequired=1, responsefieldlines=10)
        _text(question, "graderinfo", worked, format="html")
    return question
