"""Findings, standings and notation, on a made-up paper. The real ones are in test_claims.py."""

import io
import json
import sys
import types

import pytest

from trophica import SolverError
from trophica.claims import PAPERS, Claim, claims_of
from trophica.claims.claim import in_section
from trophica.claims.finding import Conclusion, Finding
from trophica.claims.replication import replicate
from trophica.cli import main
from trophica.display import verdict_report
from trophica.notation import plain, spell_out, spelled

OUTCOMES = {
    "right": (True, False),
    "typo": (False, True),
    "wrong": (False, False),
    "mended": (False, True),
    "unknown": (None, False),
}


def made(*ids):
    for id in ids:
        yield Claim(id, "Eq. 1", r"$\gamma_1 < 1$ <b>", 1.0, 2.0, *OUTCOMES[id], note="A note.")


@pytest.fixture
def smith(monkeypatch, tmp_path):
    module = types.ModuleType("trophica.papers.smith.claims")
    module.claims = lambda: in_section("smith", made(*OUTCOMES))
    module.CONCLUSIONS = [Conclusion("Prey peak first.", ["right", "wrong"])]
    module.FINDINGS = [
        Finding("digit", "slip", "A digit slipped", "Said.", "Found.", ["typo"]),
        Finding("data", "not given", "No data", "Said.", "Found.", ["unknown"]),
        Finding("lag", "conclusion", "The lag is shorter", "Said.", "Found.", ["*r*", "mended"]),
    ]
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(PAPERS, "smith", "Smith 2001")
    (tmp_path / "smith").mkdir()
    rows = [f"smith.{claim.id},{claim.verdict}" for claim in made(*OUTCOMES)]
    (tmp_path / "smith" / "verdicts.csv").write_text("\n".join(["id,verdict", *rows]))
    monkeypatch.setattr("trophica.claims.DATA", tmp_path)
    monkeypatch.setattr("trophica.claims._once", replicate)
    return module


@pytest.mark.parametrize(
    ("ids", "standing"),
    [
        ("right typo", "holds"),
        ("right unknown", "holds as far as it can be checked"),
        ("right wrong unknown", "holds in part"),
        ("mended", "holds once corrected"),
        ("mended wrong unknown", "does not hold"),
        ("unknown", "cannot be checked"),
    ],
)
def test_a_standing_follows_from_the_named_claims(smith, ids, standing):
    assert Conclusion("", ids.split()).standing(claims_of("smith")) == standing


def test_only_a_shortfall_has_a_finding_and_a_weight(smith, capsys):
    assert main(["verify", "smith", "--json"]) == 0
    claims = json.loads(capsys.readouterr().out)
    assert [(claim["finding"], claim["weight"]) for claim in claims] == [
        (None, None),
        ("smith.digit", "slip"),
        ("smith.lag", "conclusion"),
        ("smith.lag", "conclusion"),
        ("smith.data", "not given"),
    ]
    assert claims[0]["statement"] == "γ₁ < 1 <b>"


def test_the_terminal_and_the_page_lead_with_what_matters(smith, capsys):
    main(["verify", "smith"])
    page = verdict_report("smith").html
    for text in (capsys.readouterr().out, page):
        places = [text.index(part) for part in ("Prey peak", "The lag", "A digit", "No data")]
        assert places == sorted(places)
    assert ">γ₁ &lt; 1</span>" in page and "<b>" not in page
    assert "All 5 claims" in page


def test_a_failure_loses_only_the_rest_of_its_group(smith, capsys):
    def broken():
        yield from made("right")
        _, _ = 1, 2, 3

    smith.claims = lambda: in_section("smith", broken(), made("mended", "unknown"))
    assert main(["verify", "smith"]) == 1
    output = capsys.readouterr()
    named = [line.split(":")[0].strip() for line in output.err.splitlines()[1:]]
    assert named == ["smith.typo", "smith.wrong"]
    assert "NOT COMPUTED: Prey peak first." in output.out
    with pytest.raises(SolverError, match="smith.typo .* too many values"):
        claims_of("smith")


def test_a_paper_that_cannot_start_has_every_claim_named(smith, capsys):
    smith.claims = lambda: 1 / 0
    assert main(["verify", "smith"]) == 1
    assert capsys.readouterr().err.count("ZeroDivisionError") == len(OUTCOMES)


@pytest.mark.parametrize(
    ("text", "in_unicode", "in_cp1252"),
    [
        (r"$\frac{\gamma_2}{1 + a}$", "γ₂/(1 + a)", "gamma2/(1 + a)"),
        (r"$\frac{a - b}{c d} x$", "((a − b)/(c d)) x", "((a - b)/(c d)) x"),
        (
            r"$a^{\frac{1}{m + n}} \le S_{i-1}$",
            "a^(1/(m + n)) ≤ S_(i−1)",
            "a^(1/(m + n)) <= S_(i-1)",
        ),
        (r"$\beta_1\rho\alpha P$", "β₁ρα P", "beta1 rho alpha P"),
        ("δ₁ ≥ 10⁻⁶ ± ℓ", "δ₁ ≥ 10⁻⁶ ± ℓ", "delta1 >= 10^-6 ± l"),
    ],
)
def test_a_formula_reads_as_one_line(text, in_unicode, in_cp1252):
    assert plain(text) == in_unicode
    assert spelled(in_unicode, "cp1252") == in_cp1252
    assert spelled(in_unicode, "utf-8") == in_unicode


def test_a_narrow_stream_spells_symbols_and_keeps_other_names():
    stream = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    spell_out(stream)
    print("Δℓ → ∞ in été/湖", end="", file=stream, flush=True)
    assert stream.buffer.getvalue().decode("cp1252") == r"Delta l -> infinity in été/\u6e56"
