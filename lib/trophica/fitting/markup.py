"""The pieces of HTML in which fits and rankings show themselves in Jupyter and on the site."""

import html

_LEFT = ' style="text-align: left; white-space: normal"'


def as_text(text: object) -> str:
    """Users' names stay text. MathJax pairs dollar signs only within one element."""
    escaped = html.escape(str(text))
    return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def as_table(head: list[str], rows: list[list[str]], left: set[int]) -> str:
    """The columns numbered in `left` hold words."""

    def line(cells: list[str], tag: str) -> str:
        parts = (f"<{tag}{_LEFT * (i in left)}>{as_text(x)}</{tag}>" for i, x in enumerate(cells))
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    return (
        f'<div class="wide" style="margin-bottom: 1em"><table class="dataframe results">'
        f"<thead>{line(head, 'th')}</thead>"
        f"<tbody>{body}</tbody></table></div>"
    )
