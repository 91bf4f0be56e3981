"""Recompute the papers' claims, and print how their conclusions stand."""

import argparse
import collections
import json
import shutil
import sys
import textwrap
from collections.abc import Iterator
from typing import Any

from trophica.claims import PAPERS, VERDICTS, Claim, origin_of, replication_of
from trophica.claims.claim import JSON_KEYS
from trophica.claims.finding import HEADINGS
from trophica.claims.record import departures, rewrite
from trophica.claims.replication import Replication
from trophica.notation import plain, spelled

# A line of text, and how far it is indented.
_Line = tuple[int, str]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "Exits with 1 if a verdict departs from the one on record or a claim cannot be computed, "
        "and 0 otherwise."
    )
    parser.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help=f"any of {', '.join(PAPERS)}; or a folder that `trophica new` began",
    )
    parser.add_argument("--all", action="store_true", help="list every claim after the findings")
    parser.add_argument("--json", action="store_true", help="print every claim as an object")
    parser.add_argument(
        "--record", action="store_true", help="put the verdicts on record as they now are"
    )


def run(args: argparse.Namespace) -> int:
    papers = list(dict.fromkeys(args.papers or PAPERS))
    for paper in papers:
        origin_of(paper)  # Refuses a wrong name before any is computed.
    results = []
    for paper in papers:
        results.append(replication_of(paper))
        if args.record and not results[-1].failures:
            rewrite(results[-1])
        if not args.json:
            _write(_report(results[-1], args.all))
    if args.json:
        objects = [entry for result in results for entry in _objects(result)]
        print(json.dumps(objects, indent=1, allow_nan=False, default=lambda number: number.item()))
    troubles = {
        "These claims could not be computed:": [
            f"{id}: {reason}" for result in results for id, reason in result.failures.items()
        ],
        "These verdicts depart from the record:": [d for r in results for d in departures(r)],
    }
    for heading, lines in troubles.items():
        if lines:
            print(heading, *lines, sep="\n  ", file=sys.stderr)
    if any(troubles.values()):
        if not any(result.failures for result in results):
            print("If that is what you meant, run this again with --record.", file=sys.stderr)
        return 1
    if not args.json:
        print("Every verdict matches the record.")
    return 0


def _objects(result: Replication) -> Iterator[dict[str, Any]]:
    yield from (claim.as_dict() for claim in result.claims)
    for id, reason in result.failures.items():
        known = {"id": id, "paper": result.paper, "verdict": "failed", "note": reason}
        yield dict.fromkeys(JSON_KEYS) | {"source": "", "statement": ""} | known


def _write(lines: Iterator[_Line]) -> None:
    width = min(max(shutil.get_terminal_size((100, 24)).columns, 60), 100)
    for indent, text in lines:
        # Spelled before it is wrapped, since a spelled letter is longer.
        text = spelled(plain(text), sys.stdout.encoding or "utf-8")
        margin = " " * indent
        hanging = margin + "  " * text.startswith("- ")
        wrapped = textwrap.fill(
            text, width, initial_indent=margin, subsequent_indent=hanging, break_on_hyphens=False
        )
        print(wrapped, flush=True)


def _report(result: Replication, everything: bool) -> Iterator[_Line]:
    title = result.origin.title
    yield from ((0, title), (0, "=" * len(title)))
    if result.conclusions:
        yield from ((0, ""), (0, "Conclusions"))
    for conclusion in result.conclusions:
        yield 2, f"- {result.standing(conclusion).upper()}: {conclusion.statement}"
    for weight, heading in HEADINGS.items():
        if findings := [finding for finding in result.findings if finding.weight == weight]:
            yield from ((0, ""), (0, heading))
        for finding in findings:
            claims = result.claims_in(finding)
            sources = [s for s in dict.fromkeys(c.source for c in claims) if s not in finding.title]
            yield 2, f"- {finding.title}" + f" ({', '.join(sources)})" * bool(sources)
            if weight == "conclusion" or everything:
                yield 4, f"The paper: {finding.said}"
                yield 4, f"We find: {finding.found}"
            if weight == "conclusion":
                yield from ((4, f"- {_values(claim)}") for claim in claims)
    unexplained = [claim for claim in result.claims if not claim.holds and not claim.finding]
    if listed := result.claims if everything else unexplained:
        yield from ((0, ""), (0, "Every claim" if everything else "Not yet explained"))
    for claim in listed:
        yield 2, f"- {claim.verdict} ({claim.source}): {_values(claim)}"
        if claim.note:
            yield 4, claim.note
    counts = collections.Counter(claim.verdict for claim in result.claims)
    summary = ", ".join(f"{counts[verdict]} {verdict}" for verdict in VERDICTS)
    failed = f"; {len(result.failures)} more could not be computed" * bool(result.failures)
    yield from ((0, ""), (0, f"{title}: {len(result.claims)} claims; {summary}{failed}."), (0, ""))


def _values(claim: Claim) -> str:
    values = zip(("Printed", "Computed"), claim.texts(), strict=True)
    return " ".join([f"{claim.statement}.", *(f"{name}: {text}." for name, text in values if text)])
