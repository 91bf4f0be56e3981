"""A site with no worked solutions. Each is still run, since its box needs the answer."""

import os
import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx_exercise.nodes import solution_node

from trophica.sources import NO_SOLUTIONS_VARIABLE

# An answer as course/_answer.py writes it: its key, the name of the quantity, and its value.
_ANSWER = re.compile(r'<p (class="answer"[^>]*><span>.*?</span>): <b>.*?</b></p>', re.DOTALL)


def register(app: Sphinx) -> None:
    if os.environ.get(NO_SOLUTIONS_VARIABLE):
        app.connect("config-inited", _keep_the_sources_back)
        # After sphinx-exercise has gathered each solution's cells into one node.
        app.connect("doctree-read", _keep_only_the_keys, priority=900)


def _keep_the_sources_back(app: Sphinx, config: Config) -> None:
    config.html_copy_source = False


def _keep_only_the_keys(app: Sphinx, page: nodes.document) -> None:
    for solution in list(page.findall(solution_node)):
        outputs = "".join(raw.astext() for raw in solution.findall(nodes.raw))
        keys = "".join(f"<p hidden {key}</p>" for key in _ANSWER.findall(outputs))
        solution.parent.replace(solution, nodes.raw("", keys, format="html"))
