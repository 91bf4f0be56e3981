import functools
import importlib
import json
import math
import re
import shutil

import pytest

from trophica.claims import PAPERS, Claim, claims_of, origin_of, replication_of
from trophica.claims import claim as claim_module
from trophica.claims.claim import agrees
from trophica.claims.finding import named
from trophica.claims.replication import on_record, replicate
from trophica.cli import main
from trophica.display import verdict_report
from trophica.notation import plain, spelled
from trophica.papers.herendeen import models as herendeen
from trophica.papers.herendeen.claims import theory
from trophica.papers.herendeen.claims.table4 import settled
from trophica.sources import DATA, ROOT

every_paper = pytest.mark.parametrize(
    "paper", [pytest.param(p, marks=[pytest.mark.slow] * (p == "arditi")) for p in PAPERS]
)


@pytest.mark.parametrize(
    ("printed", "computed", "expected"),
    [
        ("1.20", 1.21, True),
        ("1.20", 1.2101, False),
        ("1.2", 1.29, True),
        ("1.00E7", 1.009e7, True),
        ("1.00E7", 1.02e7, False),
        ("-0.0052", 0.0052, False),
        ("0", 1e-12, True),
        ("0", 1e-6, False),
    ],
)
def test_a_number_is_held_to_its_last_printed_digit(printed, computed, expected):
    assert agrees(printed, computed) is expected


def test_nan_is_not_a_result():
    with pytest.raises(ValueError, match="nan"):
        Claim.number("x", "Table 1", "x", "1.0", math.nan)


def test_the_verdict_follows_from_the_comparisons():
    assert Claim.number("x", "", "", "1.0", 1.05, holds_corrected=True).verdict == "reproduced"
    assert Claim.number("x", "", "", "1.0", -1, holds_corrected=True).verdict == "corrected"
    assert Claim.number("x", "", "", "1.0", -1).verdict == "differs"
    assert Claim.unavailable("x", "", "", "No data.").verdict == "unavailable"


@every_paper
def test_every_verdict_is_the_one_on_record(paper, capsys):
    status = main(["verify", paper, "--json"])
    output = capsys.readouterr()
    assert status == 0, output.err
    claims = json.loads(output.out)
    keys = ["id", "paper", "source", "statement", "printed", "computed", "verdict", "note"]
    assert all(list(claim) == [*keys, "finding", "weight"] for claim in claims)
    assert len({claim["id"] for claim in claims}) == len(claims)
    assert [c["id"] for c in claims if c["verdict"] != "reproduced" and not c["note"]] == []


@every_paper
def test_every_claim_has_a_section_in_its_chapter(paper):
    chapter = "".join(page.read_text("utf-8") for page in ROOT.glob(f"chapters/{paper}*.md"))
    assert {c.section for c in claims_of(paper) if f"({c.section})=" not in chapter} == set()


@every_paper
def test_every_conclusion_and_finding_links_to_a_section_and_none_to_a_closed_fold(
    paper, monkeypatch
):
    result = replication_of(paper)
    monkeypatch.setattr("trophica.display.verdicts.on_site", lambda: True)
    page = verdict_report(paper, everything=False).html
    evidence = re.findall(r"Evidence: (.*?)</div>", page)
    assert len(evidence) == len(result.conclusions) + len(result.findings)
    for name, label in re.findall(r'href="(\w+)\.html#(.*?)"', page):
        assert f"({label})=\n#" in (ROOT / "chapters" / f"{name}.md").read_text("utf-8")
    for target in re.findall(r'href="#(.*?)"', page):
        assert re.search(f'<div class="[^"]*" id="{target}">', page)


@every_paper
def test_every_shortfall_has_one_finding_and_every_name_is_a_claim(paper):
    module, claims = importlib.import_module(f"trophica.papers.{paper}.claims"), claims_of(paper)
    shortfalls = [claim for claim in claims if not claim.holds]
    owners = {c.id: sum(bool(named(f.claims, [c])) for f in module.FINDINGS) for c in shortfalls}
    assert {id: count for id, count in owners.items() if count != 1} == {}
    assert [p for f in module.FINDINGS for p in f.claims if not named([p], shortfalls)] == []
    assert len({finding.id for finding in module.FINDINGS}) == len(module.FINDINGS)
    assert 3 <= len(module.CONCLUSIONS) <= 6
    assert [p for c in module.CONCLUSIONS for p in c.claims if not named([p], claims)] == []
    result = replication_of(paper)
    bearing = {f.id for c in result.conclusions for f in result.findings_on(c)}
    assert {f.id for f in result.findings if f.weight == "conclusion"} <= bearing


@every_paper
def test_every_text_reads_in_a_terminal_and_in_ascii(paper):
    result = replication_of(paper)
    texts = [text for c in result.claims for text in (c.statement, c.note, *c.texts())]
    texts += [text for f in result.findings for text in (f.title, f.said, f.found)]
    texts += [conclusion.statement for conclusion in result.conclusions]
    assert [text for text in texts if set(plain(text)) & set("\\$")] == []
    assert [t for t in texts if "\\" in spelled(plain(t), "ascii")] == []


def test_numbers_are_json_numbers(capsys):
    main(["verify", "herendeen", "--json"])
    claims = {claim["id"]: claim for claim in json.loads(capsys.readouterr().out)}
    entry = claims["herendeen.table4-1-up-simulated-delta3"]
    assert (entry["printed"], entry["computed"]) == (1.21, pytest.approx(1.20979, abs=1e-5))


@pytest.fixture
def recomputed(monkeypatch):
    """Makes `verify` compute afresh, and keeps what it finds out of the process's caches."""
    monkeypatch.setattr("trophica.claims._once", replicate)
    settled.cache_clear()
    yield
    settled.cache_clear()


@pytest.mark.slow
def test_a_changed_printed_value_fails(recomputed, monkeypatch, tmp_path, capsys):
    shutil.copytree(DATA / "herendeen", tmp_path / "herendeen")
    table = tmp_path / "herendeen" / "table4.csv"
    table.write_text(table.read_text().replace("1,up,3,1.210", "1,up,3,1.212"))
    monkeypatch.setattr(claim_module, "DATA", tmp_path)
    assert main(["verify", "herendeen"]) == 1
    assert (
        "1-up-simulated-delta3: computed differs, on record reproduced" in capsys.readouterr().err
    )


@pytest.mark.slow
def test_a_changed_model_fails(recomputed, monkeypatch, capsys):
    def other_intake(prey, own, c, q, r):
        return (2 * c + 1) * prey**q / (2 * c * own**r + prey**q)

    monkeypatch.setattr(herendeen, "intake", other_intake)
    monkeypatch.setattr(herendeen, "_equations", functools.cache(herendeen._equations.__wrapped__))
    assert main(["verify", "herendeen"]) == 1
    assert "herendeen.eq5-L: computed differs" in capsys.readouterr().err


def test_a_claim_that_cannot_be_computed_is_named_and_the_others_run(
    recomputed, monkeypatch, capsys
):
    def broken():
        raise ZeroDivisionError("on purpose")
        yield

    monkeypatch.setattr(theory, "small_press", broken)
    assert main(["verify", "herendeen", "--json"]) == 1
    output = capsys.readouterr()
    assert output.err.count("herendeen.") == 1
    assert "herendeen.eq7: ZeroDivisionError: on purpose" in output.err
    verdicts = {claim["id"]: claim["verdict"] for claim in json.loads(output.out)}
    assert verdicts == on_record(origin_of("herendeen")) | {"herendeen.eq7": "failed"}


def test_an_unknown_paper_is_one_clear_message(capsys):
    assert main(["verify", "herendene"]) == 2
    assert "Did you mean 'herendeen'" in capsys.readouterr().err
