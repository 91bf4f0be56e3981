"""Homework on paper: a sheet for each student, the worked solutions, and the key."""

import csv
import html
import io
import itertools
from collections.abc import Callable, Sequence

from trophica.course.homework.markup import asked, paragraphs
from trophica.course.homework.question import Problem
from trophica.course.homework.variants import Variant
from trophica.notation import as_html

_PAGE = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>{title}</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<style>
body {{ max-width: 46rem; margin: 1rem auto; padding: 0 1rem; font: 11.5pt/1.45 Georgia, serif }}
section {{ break-before: page; margin-bottom: 4rem }} section:first-of-type {{ break-before: auto }}
article {{ break-inside: avoid; margin-top: 1.4rem }}
h1 {{ font-size: 1.3rem }} h2 {{ margin: 0; font-size: 1rem }} h2 small {{ font-weight: 400 }}
p {{ margin: 0.4rem 0 }}
i {{ display: inline-block; font-family: "Times New Roman", serif; font-size: 1.08em }}
.how {{ font-size: 0.85rem }} .room {{ height: 2.5cm }} .room.long {{ height: 6cm }}
.worked {{ padding-left: 0.8rem; border-left: 3px solid #888 }}
.choice {{ display: inline-block; margin-right: 1.2rem }}
@media print {{ .link {{ display: none }} body, section {{ margin: 0; max-width: none }} }}
</style>
{sections}
</html>
"""
_UNROUNDED = "<p>The key, in bold, comes from unrounded values, so its last digit may differ.</p>"
_BLANK = "_" * 28


def sheets_html(variants: Sequence[Variant], site: str | None) -> bytes:
    """The questions alone. Each variant starts a new page."""
    return _page("Homework", variants, site, f"<p>Name: {_BLANK}</p>", _room)


def worked_html(variants: Sequence[Variant], site: str | None) -> bytes:
    """The same sheets, with their answers and marking schemes."""
    return _page("Worked homework", variants, site, _UNROUNDED, _worked)


def key_csv(variants: Sequence[Variant]) -> bytes:
    """A row for each question of each variant. `revision` rises if a release changes a question."""
    table = io.StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(["lesson", "question", "variant", "answer", "tolerance", "marks", "revision"])
    for v in variants:
        key = (v.problem.answer, v.problem.tolerance, v.problem.marks)
        writer.writerow([v.lesson, v.question, v.number, *key, v.revision])
    return table.getvalue().encode()


def _maths(formula: str) -> str:
    """In Unicode, since a sheet must print with no script and no network."""
    return f"<i>{as_html(formula)}</i>"


def _room(problem: Problem) -> str:
    if problem.answer is None:
        return '<div class="room long"></div>'
    boxes = (f'<span class="choice">☐ {html.escape(each)}</span>' for each in problem.choices)
    return f'<div class="room"></div><p>{" ".join(boxes) or f"Answer: {_BLANK}"}</p>'


def _worked(problem: Problem) -> str:
    verdict = ""
    if problem.tolerance:
        verdict = f"<p><b>{problem.answer:g} ± {problem.tolerance:g}</b></p>".replace("-", "−")
    return f'<div class="worked">{paragraphs(problem.worked, _maths)}{verdict}</div>'


def _page(
    title: str,
    variants: Sequence[Variant],
    site: str | None,
    opening: str,
    after: Callable[[Problem], str],
) -> bytes:
    sections = []
    for number, sheet in itertools.groupby(sorted(variants, key=_number), _number):
        articles = (
            f"<article><h2>{place}. {v.lesson} {v.question} <small>(variant {number}; "
            f"{v.problem.marks} mark{'s' * (v.problem.marks > 1)})</small></h2>"
            f"{asked(v.problem, _maths, site)}{after(v.problem)}</article>"
            for place, v in enumerate(sheet, start=1)
        )
        heading = f"<h1>{title}, variant {number}</h1>{opening}"
        sections.append(f'<section id="variant-{number}">{heading}{"".join(articles)}</section>')
    return _PAGE.format(title=title, sections="\n".join(sections)).encode()


def _number(variant: Variant) -> int:
    return variant.number
