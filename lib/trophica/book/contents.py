"""What an edition's contents mean for the pages that gather from all the others."""

import re
from pathlib import Path

from trophica.claims import PAPERS
from trophica.sources import page_names

_SECTION = re.compile(r"^(?=(?:\([\w-]+\)=\n)## )|(?<!\)=\n)^(?=## )", re.MULTILINE)
_REPORT = re.compile(r'^verdict_report\("(\w+)"', re.MULTILINE)


def papers(root: Path | None = None) -> dict[str, str]:
    """Those of the `PAPERS` whose lesson or replication is in the contents."""
    pages = {page.removesuffix("_replication") for page in page_names(root)}
    return {paper: title for paper, title in PAPERS.items() if paper in pages}


def tailored(source: str, root: Path) -> str:
    """A page's source, without any section that reports on a paper that is left out."""
    absent = PAPERS.keys() - papers(root).keys()
    sections = _SECTION.split(source)
    return "".join(each for each in sections if not absent & set(_REPORT.findall(each)))
