"""The pages' models as release 9278460 had them, which its sandbox asks for by name.

`written_model.txt` is their frozen copy, so that a lesson can be rewritten without breaking a
notebook that a student has kept. Today's pages use `page_models`.
"""

import re
from pathlib import Path
from typing import Any

from trophica.book.page_models import defined, definitions, page_model
from trophica.core import Model


def written_model(page: str, name: str, /, **names: Any) -> Model:
    """The `@model` function of that name: the released one, or else today's."""
    text = Path(__file__).with_suffix(".txt").read_text("utf-8")
    _, *parts = re.split(r"^# chapters/(\w+)\.md$", text, flags=re.MULTILINE)
    frozen = definitions(dict(zip(parts[::2], parts[1::2], strict=True)).get(page, ""))
    if name in frozen:
        return defined(frozen[name], name, **names)
    return page_model(page, name, **names)
