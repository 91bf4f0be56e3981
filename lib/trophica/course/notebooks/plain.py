"""MyST as the ordinary Markdown that any Jupyter, and Colab, shows well."""

import dataclasses
import re
import textwrap
from collections.abc import Iterator, Mapping
from urllib.parse import quote

from trophica import notation
from trophica.course.notebooks.markup import EVAL

LABEL = re.compile(r"^\(([\w-]+)\)=\n", re.MULTILINE)
EQUATION = re.compile(r"\$\$ *\(([\w-]+)\)$", re.MULTILINE)
_POINTER = re.compile(r"\{(ref|doc|term|eq)\}`([^`<]+?)(?:\s*<([^>]+)>)?`")
_DIRECTIVE = re.compile(
    r"^(?P<fence>`{3,}|:{3,})\{(?P<name>[\w-]+)\} *(?P<title>.*)\n"
    r"(?P<options>(?::\w[\w-]*:.*\n)*)(?P<body>(?s:.*?))^(?P=fence)$",
    re.MULTILINE,
)
# One or more terms, each on a line, and then their indented definition.
_ENTRY = re.compile(r"^(?P<terms>(?:\S.*\n)+)(?P<definition>(?:\n* +.*\n)+)", re.MULTILINE)


@dataclasses.dataclass(frozen=True)
class Surroundings:
    """What a page's prose may point to: notebooks by label, glossary terms, its own equations."""

    links: Mapping[str, str]
    terms: Mapping[str, str]
    equations: list[str]
    exercises: Iterator[int]


def plain(text: str, values: Mapping[str, str], page: Surroundings) -> str:
    """The prose of one cell, with the stored `values` in place of its {eval}."""

    def pointer(found: re.Match[str]) -> str:
        role, words, label = found[1], found[2], found[3] or found[2]
        if role == "eq":
            return f"({page.equations.index(label) + 1})"
        to = page.terms.get(_key(label)) if role == "term" else page.links.get(label)
        return f"[{words}]({to})" if to else words

    def directive(found: re.Match[str]) -> str:
        body = _DIRECTIVE.sub(directive, found["body"].strip())
        if found["name"] == "glossary":
            return _ENTRY.sub(_entry, body + "\n")
        title = found["title"] or found["name"].capitalize()
        if found["name"] == "exercise":
            return f"### Exercise {next(page.exercises)} {found['title']}".strip() + f"\n\n{body}"
        if "dropdown" in found["options"]:
            return fold(title, body)
        return "\n".join(f"> {line}" for line in [f"**{title}**", "", *body.splitlines()])

    text = EVAL.sub(lambda found: values[found[1]], LABEL.sub("", text))
    text = EQUATION.sub(lambda found: rf"\tag{{{page.equations.index(found[1]) + 1}}}$$", text)
    return _DIRECTIVE.sub(directive, _POINTER.sub(pointer, text))


def term_links(text: str, file: str) -> dict[str, str]:
    """For each term that the text's glossaries define, the target of a link to it in `file`.

    The definition is the link's title, which shows under the pointer even where `file` is missing.
    """
    links: dict[str, str] = {}
    for glossary in (found for found in _DIRECTIVE.finditer(text) if found["name"] == "glossary"):
        for entry in _ENTRY.finditer(glossary["body"]):
            terms = entry["terms"].splitlines()
            words = notation.plain(_POINTER.sub(r"\2", " ".join(entry["definition"].split())))
            title = re.sub(r'\*(\w[^*]*)\*|[`"|]', r"\1", words)
            target = f'{file}#{quote(terms[0].replace(" ", "-"))} "{title}"'
            links |= dict.fromkeys(map(_key, terms), target)
    return links


def _key(term: str) -> str:
    return " ".join(term.casefold().split())


def _entry(found: re.Match[str]) -> str:
    term, *others = found["terms"].splitlines()
    also = f"Also: {', '.join(others)}. " if others else ""
    return f"### {term}\n\n{also}{textwrap.dedent(found['definition'])}"


def fold(title: str, body: str) -> str:
    """Markdown that stays out of sight until its title is clicked."""
    return f"<details><summary>{title}</summary>\n\n{body.strip()}\n\n</details>"
