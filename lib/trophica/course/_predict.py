"""A question that the reader answers before the page does."""

import html
import re
from collections.abc import Mapping

from trophica.display.text import Markup, inline_html
from trophica.notation import plain
from trophica.sources import on_site


def predict(
    question: str,
    choices: Mapping[str, object],
    *,
    name: str = "",
    why: Mapping[str, str] | None = None,
) -> Markup:
    """Ask for a prediction. On the site, its result is veiled until the reader has chosen.

    - `question`: what to ask. Like the other texts, it may hold $maths$.
    - `choices`: each possible answer, and whether it is the true one.
    - `name`: what the reader's record calls the prediction, so that it can be reworded. The veil
      ends at the paragraph labelled `(after-NAME)=`, or else at the next heading.
    - `why`: for each wrong choice, a sentence on why it tempts and where it fails.

    >>> poor, rich = (equilibria(grazing.replace(K=K)).N.iloc[-1] for K in (2, 3))
    >>> same = np.isclose(poor, rich)
    >>> predict("A richer soil gives", {"more prey": not same, "just as many": same},
    ...         name="enrich", why={"more prey": "They breed faster, but are eaten faster too."})
    A richer soil gives
      more prey
      just as many
    """
    wrong = [words for words, truth in choices.items() if not truth]
    if not wrong or len(choices) - len(wrong) != 1:
        raise ValueError(
            f"A prediction needs two or more choices, of which exactly one is true. "
            f"This has {len(choices)}, of which {len(choices) - len(wrong)} are."
        )
    if why is not None and set(why) != set(wrong):
        raise ValueError(f"`why` must explain just the wrong choices, {wrong}, not {list(why)}.")
    if not re.fullmatch(r"[a-z0-9-]*", name):
        raise ValueError(f"A prediction's name is small letters, digits and hyphens, not {name!r}.")
    reasons = {words: (why or {}).get(words, "") for words in wrong}
    plain_text = "\n  ".join([question, *choices])
    if on_site():
        return Markup(_buttons(question, choices, reasons, name), plain_text)
    return Markup(_folds(question, choices, reasons), plain_text)


def _buttons(
    question: str, choices: Mapping[str, object], reasons: Mapping[str, str], name: str
) -> str:
    """For js/prediction.js. The record holds plain text, so each text is given that way too."""

    def data(**texts: str) -> str:
        return " ".join(f'data-{key}="{html.escape(plain(text))}"' for key, text in texts.items())

    options = "".join(
        f'<button type="button" data-right="{int(words not in reasons)}" '
        f"{data(words=words, why=reasons.get(words, ''))} disabled>{inline_html(words)}</button>"
        for words in choices
    )
    return (
        f'<fieldset class="prediction" {data(name=name or question, question=question)}>'
        f"<legend>Predict</legend><p>{inline_html(question)}</p>"
        f'<div class="choices">{options}</div><div class="reply" role="status"></div></fieldset>'
    )


def _folds(question: str, choices: Mapping[str, object], reasons: Mapping[str, str]) -> str:
    """Folds need no script, so they work in any notebook, trusted or not."""
    return f"<p><b>Predict.</b> {inline_html(question)}</p>" + "".join(
        f"<details><summary>{inline_html(words)}</summary>{'No' if words in reasons else 'Yes'}. "
        f"{inline_html(reasons.get(words) or 'Read on to see why.')}</details>"
        for words in choices
    )
