"""Set homework with different numbers for each student, for Moodle and for paper."""

import argparse
import re
from pathlib import Path
from urllib.parse import urlsplit

from trophica.core.checks import known, whole
from trophica.files import check_folder, write_all_unless_changed
from trophica.sources import page_names

# More students than any one class has, so a larger number is a slip.
_MOST_VARIANTS = 2000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "Writes moodle.xml, sheets.html, worked.html and key.csv."
    parser.add_argument("folder", type=Path, metavar="OUT", help="where to write it")
    # With nargs="*", argparse would take no lesson that comes after an option.
    lessons = parser.add_argument(
        "lessons", nargs="+", default=[], metavar="LESSON", help="by default, all in your edition"
    )
    lessons.required = False
    parser.add_argument(
        "--secret",
        required=True,
        metavar="TEXT",
        help="it decides the numbers, and whoever has it can work out the key",
    )
    parser.add_argument("--variants", type=int, default=40, metavar="N", help="by default, 40")
    parser.add_argument(
        "--site", metavar="ADDRESS", help="that of your book, for links to figures in its sandbox"
    )


def _root(address: str) -> str:
    """The site's own address, from that of any of its pages."""
    parts = urlsplit(address.strip())
    if not (parts.scheme in ("http", "https") and parts.netloc or parts.scheme == "file"):
        raise ValueError(f"--site needs the book's whole address, from https://, not {address!r}.")
    path = re.sub(r"(/chapters)?(/[^/]*\.html|/)?$", "", parts.path, count=1)
    return f"{parts.scheme}://{parts.netloc}{path}"


def run(args: argparse.Namespace) -> int:
    if not args.secret.strip():
        raise ValueError("--secret is empty. Choose some words that your students cannot guess.")
    count = whole(args.variants, "--variants", 1, _MOST_VARIANTS)
    site = None if args.site is None else _root(args.site)
    check_folder(args.folder)

    from tqdm import tqdm

    from trophica.course.homework import moodle, paper
    from trophica.course.homework.lessons import QUESTIONS
    from trophica.course.homework.variants import homework

    chosen = known(args.lessons, QUESTIONS, "lesson") or page_names()
    lessons = [lesson for lesson in QUESTIONS if lesson in chosen]
    if not lessons:
        raise ValueError(
            f"your contents hold none of the lessons. Name some: {', '.join(QUESTIONS)}."
        )
    questions = sum(len(QUESTIONS[lesson]) for lesson in lessons)
    drawn = homework(args.secret, lessons, count)
    variants = list(tqdm(drawn, "Drawing", questions * count, unit=" problems", mininterval=1))
    files = {
        "moodle.xml": moodle.moodle_xml(variants, site),
        "sheets.html": paper.sheets_html(variants, site),
        "worked.html": paper.worked_html(variants, site),
        "key.csv": paper.key_csv(variants),
    }
    write_all_unless_changed(args.folder, files)
    print(f"Wrote {count} variant{'s' * (count > 1)} of {questions} questions to {args.folder}.")
    print("Give out only sheets.html: the other three files hold the answers.")
    return 0
