"""The one build of the whole book, which the other tests of the site then use."""

import pytest

pytestmark = pytest.mark.slow


def test_the_book_builds_with_progress_and_no_warning(site, build):
    _, done = build
    assert "Ran who_controls in" in done.stdout and (site / "who_controls.html").is_file()
    assert "warning" not in f"{done.stdout}{done.stderr}".lower()
