"""The words of a built page as a reader sees them, with no code and no TeX."""

import re

from bs4 import BeautifulSoup, Tag

from trophica.notation import plain

_BULK = re.compile(r'<(script|style|svg|pre)\b.*?</\1>|"data:[^"]*"', re.DOTALL)


def parsed(page: str) -> BeautifulSoup:
    """The HTML without its scripts, pictures and code, which are most of it."""
    return BeautifulSoup(_BULK.sub(lambda found: "" if found[1] else '""', page), "html.parser")


def words(element: Tag) -> str:
    """Its text, with each formula as a line of Unicode, or as dots if it will not go into one."""

    def formula(found: re.Match[str]) -> str:
        line = plain(f"${found[1] or found[2]}$")
        return "…" if "\\" in line else line

    text = re.sub(r"\\\((.+?)\\\)|\\\[(.+?)\\\]", formula, element.get_text(), flags=re.DOTALL)
    return " ".join(text.split())
