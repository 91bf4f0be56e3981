"""A question that the reader answers before the page does."""

from collections.abc import Mapping

from trophica.display.text import Markup, inline_html
from trophica.sources import on_site


def predict(question: str, choices: Mapping[str, object]) -> Markup:
    """Ask for a prediction. `choices` maps each possible answer to whether it is the true one.

        predict("Will there be more plants?", {"More": after > before, "No more": after <= before})

    On the site the rest of the section is veiled until the reader has chosen.
    """
    right = [bool(truth) for truth in choices.values()]
    if len(right) < 2 or sum(right) != 1:
        raise ValueError(
            f"A prediction needs two or more choices, of which exactly one is true. "
            f"This has {len(right)}, of which {sum(right)} are."
        )
    pairs = list(zip(map(inline_html, choices), right, strict=True))
    if on_site():
        options = "".join(
            f'<button type="button" data-right="{int(truth)}" disabled>{words}</button>'
            for words, truth in pairs
        )
        page = (
            f'<fieldset class="prediction"><legend>Predict</legend><p>{inline_html(question)}</p>'
            f'<div class="choices">{options}</div><p class="reply" role="status"></p></fieldset>'
        )
    else:
        # Folds need no script, so they work in any notebook, trusted or not.
        page = f"<p><b>Predict.</b> {inline_html(question)}</p>" + "".join(
            f"<details><summary>{words}</summary>{'Yes' if truth else 'No'}. Read on to see why."
            "</details>"
            for words, truth in pairs
        )
    return Markup(page, "\n  ".join([question, *choices]))
