"""Claims, findings and conclusions on the page."""

import collections
import functools
import html
import itertools
import re
from collections.abc import Iterable, Sequence
from os import PathLike

from trophica.claims import replication_of
from trophica.claims.claim import VERDICTS, Claim
from trophica.claims.finding import HEADINGS, Conclusion, Finding, named
from trophica.claims.replication import Replication
from trophica.display.text import Markup, maths_html
from trophica.notation import plain
from trophica.sources import ROOT, on_site

# The verdict whose colour a standing takes. The others are "reproduced".
_COLOUR = {
    "holds once corrected": "corrected",
    "holds in part": "corrected",
    "does not hold": "differs",
    "cannot be checked": "unavailable",
}


def _badge(verdict: str, text: str) -> str:
    return f'<span class="verdict {verdict}">{text}</span>'


def verdict_report(paper: str | PathLike[str], *, everything: bool = True) -> Markup:
    """How a paper's conclusions stand, and its findings in order of weight.

    - `paper`: one of the `PAPERS`, or a folder that `trophica new` began.
    - `everything`: whether the table of all its claims follows, folded.

    >>> report = verdict_report("herendeen")
    """
    result = replication_of(paper).whole()
    claims = result.claims
    items = "".join(_conclusion(result, conclusion) for conclusion in result.conclusions)
    parts = [f'<ul class="conclusions">{items}</ul>']
    lines = [f"{result.standing(c)}: {plain(c.statement)}" for c in result.conclusions]
    for weight, heading in HEADINGS.items():
        if findings := [finding for finding in result.findings if finding.weight == weight]:
            parts.append(f'<p class="findings-heading"><strong>{heading}</strong></p>')
            parts += [_finding(result, finding) for finding in findings]
            lines += [f"{weight}: {plain(finding.title)}" for finding in findings]
    if unexplained := [claim for claim in claims if not claim.holds and not claim.finding]:
        parts.append('<p class="findings-heading"><strong>Not yet explained</strong></p>')
        parts.append(_table(unexplained))
    if everything:
        parts.append(verdict_table(claims, everything=True).html)
    return Markup(f'<div class="findings">{"".join(parts)}</div>', "\n".join(lines))


def _conclusion(result: Replication, conclusion: Conclusion) -> str:
    standing = result.standing(conclusion)
    badge = _badge(_COLOUR.get(standing, "reproduced"), f"{standing.capitalize()}.")
    links = [
        f'<a href="#{finding.id}">{_typeset(finding.title)}</a>'
        for finding in result.findings_on(conclusion)
    ]
    reasons = f'<div class="reasons">See: {"; ".join(links)}.</div>' if links else ""
    sections = [claim.section for claim in named(conclusion.claims, result.claims)]
    reasons += _evidence(result.paper, sections)
    return f"<li>{badge} <div>{_typeset(conclusion.statement)}{reasons}</div></li>"


def _evidence(paper: str, sections: Iterable[str]) -> str:
    """On the site, a link to each of these sections of the paper's pages, by its heading."""
    places = _places(paper) if on_site() else {}
    links = [
        f'<a href="{places[label][0]}.html#{label}">{_typeset(places[label][1])}</a>'
        for label in dict.fromkeys(sections)
        if label in places
    ]
    return f'<div class="reasons">Evidence: {" · ".join(links)}</div>' if links else ""


def _finding(result: Replication, finding: Finding) -> str:
    """A finding that a conclusion points to stands open. Any other is one line until opened."""
    title, claims = _typeset(finding.title), result.claims_in(finding)
    sources = html.escape(", ".join(dict.fromkeys(claim.source for claim in claims)))
    sections = [finding.section] if finding.section else [claim.section for claim in claims]
    account = (
        f"<p><em>The paper ({sources}).</em> {_typeset(finding.said)}</p>"
        f"<p><em>We find.</em> {_typeset(finding.found)}</p>{_evidence(result.paper, sections)}"
    )
    anchor = f'id="{html.escape(finding.id)}"'
    is_cited = any(finding in result.findings_on(each) for each in result.conclusions)
    if finding.weight != "conclusion" and not is_cited:
        return (
            f'<details class="finding" {anchor}><summary>{title}</summary>'
            f"{account}{_table(claims)}</details>"
        )
    label = "The claim" if len(claims) == 1 else f"The {len(claims)} claims"
    return (
        f'<div class="finding weighty" {anchor}><p><strong>{title}</strong></p>{account}'
        f"<details><summary>{label}, printed and computed</summary>{_table(claims)}</details></div>"
    )


def verdict_count(claims: Sequence[Claim]) -> Markup:
    """How many claims got each verdict.

    - `claims`: as `claims_of` gives them.

    >>> verdict_count([says("calm", "Fig. 2", "The prey settle", True)])
    1 claims checked: 1 reproduced
    """
    counts = collections.Counter(claim.verdict for claim in claims)
    texts = {verdict: f"{counts[verdict]} {verdict}" for verdict in VERDICTS if counts[verdict]}
    badges = " · ".join(itertools.starmap(_badge, texts.items()))
    return Markup(
        f'<p class="verdict-count"><strong>{len(claims)} claims checked:</strong> {badges}</p>',
        f"{len(claims)} claims checked: {', '.join(texts.values())}",
    )


def verdict_table(claims: Iterable[Claim], *, everything: bool = False) -> Markup:
    """A table of the claims that did not hold as printed.

    - `claims`: as `claims_of` gives them.
    - `everything`: list them all, folded.

    >>> verdict_table([says("calm", "Fig. 2", "The prey settle", False)])
    calm: differs
    """
    shown = [claim for claim in claims if everything or claim.verdict != "reproduced"]
    if not shown:
        return Markup("<p>Every claim holds as printed.</p>", "Every claim holds as printed.")
    body = _table(shown)
    if everything:
        body = f'<details class="all-claims"><summary>All {len(shown)} claims</summary>{body}'
        body += "</details>"
    return Markup(body, "\n".join(f"{claim.id}: {claim.verdict}" for claim in shown))


def _table(claims: Sequence[Claim]) -> str:
    head = "".join(f"<th>{t}</th>" for t in ("Source", "Claim", "Printed", "Computed", "Verdict"))
    # Neighbours that share a note have it once, under the last of them.
    groups = itertools.groupby(claims, key=lambda claim: claim.note or claim.id)
    rows = "\n".join(_rows(list(group)) for _, group in groups)
    table = f'<table class="claims"><thead><tr>{head}</tr></thead>{rows}</table>'
    return f'<div class="wide">{table}</div>'


def _typeset(text: str) -> str:
    """A claim's text with its $formulas$ typeset, true minus signs and subscripts."""
    parts = re.split(r"\$([^$]+)\$", html.escape(text, quote=False))
    parts[1::2] = map(maths_html, parts[1::2])
    for i in range(0, len(parts), 2):
        words = re.sub(r"(?<![\w)])-(?=\d)|(?<=\d[eE])-", "−", parts[i])
        parts[i] = re.sub(r"\b([^\W\d_])_([^\W_]{1,3})\b", r"\1<sub>\2</sub>", words)
    return "".join(parts)


@functools.cache
def _places(paper: str) -> dict[str, tuple[str, str]]:
    """For each label of a section in a paper's pages, the page and the section's heading."""
    return {
        label: (page.stem, heading)
        for page in ROOT.glob(f"chapters/{paper}*.md")
        for label, heading in re.findall(
            r"^\((\S+)\)=\n#+ (.*)$", page.read_text(encoding="utf-8"), re.MULTILINE
        )
    }


def _source(claim: Claim) -> str:
    """Where the paper prints the claim. On the site it links to where the book discusses it."""
    source = html.escape(claim.source)
    place = _places(claim.paper).get(claim.section) if on_site() else None
    return f'<a href="{place[0]}.html#{claim.section}">{source}</a>' if place else source


def _rows(claims: list[Claim]) -> str:
    rows = []
    for claim in claims:
        verdict = _badge(claim.verdict, claim.verdict)
        cells = (_source(claim), *map(_typeset, (claim.statement, *claim.texts())), verdict)
        rows.append(f"<tr>{''.join(f'<td>{cell}</td>' for cell in cells)}</tr>")
    if note := _typeset(claims[0].note):
        rows.append(f'<tr class="note"><td></td><td colspan="4">{note}</td></tr>')
    return f"<tbody>{''.join(rows)}</tbody>"
