"""Finding things: the search page, and the glossary's definitions in place."""

from sphinx.application import Sphinx

from trophica.book.lookup import glossary, search


def register(app: Sphinx) -> None:
    app.connect("html-page-context", glossary.add_definitions)
    app.connect("build-finished", search.write_index)
