"""Gather a paper's claims, and give each shortfall to its finding."""

import dataclasses
import itertools
import re
from collections.abc import Generator, Iterator, Mapping, Sequence
from pathlib import Path
from types import ModuleType
from typing import Self

from trophica.claims.claim import VERDICTS, WEIGHTS, Claim, Failure
from trophica.claims.finding import Conclusion, Finding, named
from trophica.claims.origin import Origin
from trophica.claims.tables import rows
from trophica.core.errors import SolverError, unknown_name


@dataclasses.dataclass(frozen=True)
class Replication:
    """All that we found of one paper.

    `findings` are in order of weight. `failures` gives the reason for each claim, by its id, that
    could not be computed.
    """

    paper: str
    claims: tuple[Claim, ...]
    conclusions: tuple[Conclusion, ...]
    findings: tuple[Finding, ...]
    failures: Mapping[str, str]
    origin: Origin

    def whole(self) -> Self:
        """This, unless a claim could not be computed."""
        for id, reason in self.failures.items():
            raise SolverError(f"The claim {id} could not be computed. {reason}")
        return self

    def claims_in(self, finding: Finding) -> list[Claim]:
        return [claim for claim in self.claims if claim.finding == finding.id]

    def findings_on(self, conclusion: Conclusion) -> list[Finding]:
        """The findings that qualify a conclusion, or that leave part of it unchecked."""
        basis = named(conclusion.claims, self.claims)
        ids = {c.finding for c in basis if c.weight == "conclusion" or c.holds is None}
        return [finding for finding in self.findings if finding.id in ids]

    def standing(self, conclusion: Conclusion) -> str:
        """The conclusion's standing, or "not computed" if it rests on a claim that failed."""
        failed = [Claim(id, "", "", None, None, None, paper=self.paper) for id in self.failures]
        is_lost = named(conclusion.claims, failed)
        return "not computed" if is_lost else conclusion.standing(self.claims)


def on_record(origin: Origin) -> dict[str, str]:
    """The verdict of each claim in its `verdicts.csv`. A new paper has none yet."""
    recorded: dict[str, str] = {}
    for place, (id, verdict) in (
        rows(origin.record, "id", "verdict") if origin.record.exists() else ()
    ):
        if verdict not in VERDICTS:
            raise ValueError(f"{place}: {unknown_name(verdict, VERDICTS, 'verdict')}")
        recorded[id] = verdict
    return recorded


def _run(module: ModuleType, paper: str) -> Iterator[Claim | Failure]:
    """The module's results. A slip in one is raised at the line that yielded it."""
    results, seen = iter(module.claims() or ()), set()
    for result in results:
        if not isinstance(result, Claim | Failure):
            fault = f"claims() must yield claims, such as Claim.number(...), and not {result!r}."
        elif isinstance(result, Claim) and result.id in seen:
            fault = f"Two claims have the id {result.id!r}."
        elif isinstance(result, Claim):
            seen.add(result.id)
            yield dataclasses.replace(result, id=f"{paper}.{result.id}", paper=paper)
            continue
        else:
            yield result
            continue
        if isinstance(results, Generator):
            results.throw(ValueError(fault))
        raise ValueError(fault)


def replicate(origin: Origin) -> Replication:
    """Run a paper's `claims()`, and read its FINDINGS and CONCLUSIONS."""
    paper, module, results = origin.name, None, list[Claim | Failure]()
    try:
        with origin.module() as module:
            for result in _run(module, paper):
                results.append(result)
    except Exception as error:
        results.append(Failure.of(error, origin.folder))
    findings = [
        dataclasses.replace(finding, id=f"{paper}.{finding.id}")
        for finding in sorted(
            getattr(module, "FINDINGS", ()), key=lambda f: WEIGHTS.index(f.weight)
        )
    ]
    claims = tuple(_explained(r, findings) for r in results if isinstance(r, Claim))
    used = {claim.finding for claim in claims}
    if origin.folder and len(claims) == len(results):
        _check_names([*getattr(module, "CONCLUSIONS", ()), *findings], claims, origin.folder)
    return Replication(
        paper,
        claims,
        tuple(getattr(module, "CONCLUSIONS", ())),
        tuple(finding for finding in findings if finding.id in used),
        dict(_failures(origin, results)),
        origin,
    )


def _check_names(
    citing: Sequence[Conclusion | Finding], claims: Sequence[Claim], folder: Path
) -> None:
    """A mistyped id would quietly take a claim from under its conclusion."""
    if not claims:
        raise ValueError("claims() in claims.py yields no claim.")
    for name in (name for each in citing for name in each.claims if not named([name], claims)):
        quoted = re.compile(f"[\"']{re.escape(name)}[\"']")
        places = (
            f"{path.name}, line {number}: "
            for path in sorted(folder.glob("*.py"))
            for number, line in enumerate(path.read_text("utf-8").splitlines(), start=1)
            if quoted.search(line)
        )
        ids = [claim.id.partition(".")[2] for claim in claims]
        raise ValueError(f"{next(places, '')}{unknown_name(name, ids, 'claim')}")


def _explained(claim: Claim, findings: Sequence[Finding]) -> Claim:
    for finding in findings:
        if not claim.holds and named(finding.claims, [claim]):
            return dataclasses.replace(claim, finding=finding.id, weight=finding.weight)
    return claim


def _failures(origin: Origin, results: Sequence[Claim | Failure]) -> Iterator[tuple[str, str]]:
    """A failed claim never gave its id, but the record lists it between its neighbours."""
    recorded = list(on_record(origin))
    computed = {result.id for result in results if isinstance(result, Claim)}
    place = {id: i for i, id in enumerate(recorded)}
    reasons: dict[int, dict[str, None]] = {}
    last = -1
    for result in results:
        if isinstance(result, Claim):
            last = place.get(result.id, last)
        else:
            reasons.setdefault(last, {})[result.reason] = None
    for last, found in reasons.items():
        lost = list(itertools.takewhile(lambda id: id not in computed, recorded[last + 1 :]))
        # A claim that is not on record yet has no name to go by.
        for id in lost or [f"{origin.name}.(claim {last + 2})"]:
            yield id, "; or ".join(found)
