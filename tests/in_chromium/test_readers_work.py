"""A student's week with the built book: answer, leave, return, save, load elsewhere, hand in."""

import json

import pytest
from playwright.sync_api import expect

from trophica.sources import ROOT

pytestmark = pytest.mark.slow

SAVED = ROOT / "tests" / "data" / "work_1.json"
HANDED_IN = ROOT / "tests" / "data" / "hand_in_1.json"
STORED = "Object.entries(localStorage).filter(([key]) => key.startsWith('trophica'))"
CAPACITY = "#fig-who-arrival + .cell input[type=number][name=K]"


@pytest.fixture
def reader(browser, site):
    """Starts a browser with a storage of its own, and gives a function that opens a tab in it."""
    contexts, errors = [], []

    def reader(script="", **options):
        contexts.append(context := browser.new_context(**options))
        context.add_init_script(script)

        def visit(name, tail="", page=None):
            if not page:
                page = context.new_page()
                page.on("pageerror", lambda error: errors.append(error.stack))
                page.on("dialog", lambda dialog: dialog.accept())
            page.goto(tail if tail.startswith("file:") else f"{(site / name).as_uri()}.html{tail}")
            return page

        return visit

    yield reader
    for context in contexts:
        context.close()
    # The theme's own scripts fail where storage is blocked.
    assert [error for error in errors if "course.js" in error or "blocked" not in error] == []


def press(place, words):
    place.get_by_role("button", name=words, exact=True).click()


def check(page, given, number=0):
    form = page.locator("form.check").nth(number)
    form.locator("input").fill(given)
    press(form, "Check")


def download(page, words, folder):
    with page.expect_download() as started:
        press(page, words)
    started.value.save_as(file := folder / started.value.suggested_filename)
    return file


def pick(page, words, file):
    with page.expect_file_chooser() as chooser:
        press(page, words)
    chooser.value.set_files(file)


def assert_the_lesson_is_as_it_was_left(page):
    expect(page.locator(".prediction [aria-pressed=true]")).to_have_text(["half as many"])
    expect(page.get_by_text("Not one more")).to_be_visible()
    expect(page.get_by_text("The top level always gains")).to_be_hidden()
    expect(page.locator("form.check input").first).to_have_value("about 0.7")
    expect(page.locator("form.check output").first).to_contain_text("Right.")
    expect(page.locator(CAPACITY)).to_have_value("3.7")


def test_a_students_week(reader, tmp_path):
    laptop, library, lecturer = reader(), reader(), reader()
    page = laptop("who_controls")
    press(page, "half as many")
    check(page, "0.5")
    check(page, "about 0.7")
    page.locator(CAPACITY).fill("3.7")
    laptop("glossary", page=page)
    page.go_back()
    assert_the_lesson_is_as_it_was_left(page)
    page.close()
    assert_the_lesson_is_as_it_was_left(laptop("who_controls"))
    saved = download(laptop("my_work"), "Save to a file", tmp_path)

    page = library("who_controls")
    press(page, "just as many")
    check(page, "2", number=1)
    pick(library("my_work", page=page), "Load a file", saved)
    expect(page.get_by_role("status").first).to_contain_text("is loaded")
    assert_the_lesson_is_as_it_was_left(library("who_controls", page=page))
    library("my_work", page=page).get_by_label("Your name").fill("Zoë <b>Ng</b>")
    handed_in = download(page, "Hand in", tmp_path)

    page = lecturer("who_controls")
    page.locator(CAPACITY).fill("1.5")
    before = lecturer("my_work", page=page).evaluate(STORED)
    pick(page, "Load a file", handed_in)
    entries = page.locator(".entries")
    for words in ("by Zoë <b>Ng</b>", "“half as many”: wrong", "“0.5”: wrong, then “about 0.7”"):
        expect(entries).to_contain_text(words)
    expect(entries).to_contain_text("Answers: 2 right of 2")
    entries.get_by_role("link", name="Open it as it was left").click()
    expect(page.locator(CAPACITY)).to_have_value("3.7")
    assert page.evaluate(STORED) == before


def test_the_first_choice_counts_and_is_told_why_it_tempts(reader):
    page = reader()("who_controls")
    asked = page.locator(".prediction").first
    press(asked, "twice as many plants")
    press(asked, "just as many")
    press(asked, "Was I right?")
    for _ in range(2):
        expect(asked.get_by_role("status")).to_contain_text("No. Faster growth sounds like")
        expect(asked.get_by_role("button", pressed=True)).to_have_text("twice as many plants")
        page.reload()


def test_tab_passes_a_prediction_and_a_choice_after_a_look_shows_as_one(reader):
    visit = reader()
    page = visit("herendeen")
    veiled = page.locator(".veiled").count()
    page.locator(".prediction button").first.focus()
    for _ in range(5):
        page.keyboard.press("Tab")
    assert not page.evaluate("!!document.activeElement.closest('.prediction, .veiled')")
    assert page.locator(".veiled").count() == veiled
    expect(page.get_by_text("Step 2: balance the budget")).to_be_visible()
    expect(page.locator("#fig-herendeen-catch")).to_be_hidden()
    press(page.locator(".prediction").first, "Just show me")
    expect(page.locator("#fig-herendeen-catch")).to_be_visible()
    press(page, "0.5%")
    expect(visit("my_work", page=page).locator(".entries")).to_contain_text("result in sight")
    page.locator(".entries a").click()
    expect(page.locator(".prediction").first).to_be_in_viewport()


def test_a_link_to_a_veiled_figure_shows_it(reader):
    page = reader()("herendeen")
    page.locator("#herendeen-ex-limit").get_by_role("link", name="Figure 3").click()
    figure = page.locator("#fig-herendeen-catch + .cell .live")
    expect(figure).to_be_in_viewport(ratio=0.5)
    figure.locator("input[type=number][name=C3]").fill("700")
    for tail in ("#" + figure.evaluate("e => e.live.state"), "#fig-herendeen-catch"):
        other = reader()("herendeen", tail)
        expect(other.locator("#fig-herendeen-catch + .cell .live")).to_be_in_viewport(ratio=0.5)
        expect(other.locator("#fig-herendeen-light")).to_be_hidden()


def test_a_link_wins_over_the_readers_own_figure_and_does_not_destroy_it(reader):
    theirs = reader()("who_controls")
    theirs.locator(CAPACITY).fill("2.2")
    link = "#" + theirs.locator(".live").evaluate("e => e.live.state")
    visit = reader()
    page = visit("who_controls")
    page.locator(CAPACITY).fill("3.7")
    visit("my_work", page=page)
    expect(visit("who_controls", link, page).locator(CAPACITY)).to_have_value("2.2")
    page.locator(CAPACITY).fill("2.3")
    press(page, "Show my version")
    page.reload()
    expect(page.locator(CAPACITY)).to_have_value("3.7")
    visit("my_work", page=page).get_by_role("link", name="Earlier version 1").click()
    expect(page.locator(CAPACITY)).to_have_value("2.3")


def test_a_prediction_that_is_presented_counts_and_the_next_slide_is_its_figure(reader):
    page = reader()("herendeen")
    press(page.locator(".prediction").first, "0.5%")
    press(page.locator("#fig-herendeen-catch + .cell"), "Present")
    page.keyboard.press("PageDown")
    hall = page.get_by_role("dialog", name="Presentation")
    press(hall, "10%")
    press(hall, "Was I right?")
    expect(hall.get_by_role("status").first).to_contain_text("No. A change did shrink")
    page.keyboard.press("PageDown")
    expect(hall.get_by_role("slider").first).to_be_visible()


def test_an_explorer_stays_where_it_was_left(reader):
    page = reader()("herendeen")
    page.locator(".explorer input").first.press("Home")
    picture = page.locator(".explorer img").get_attribute("src")
    page.reload()
    expect(page.locator(".explorer input").first).to_have_value("0")
    assert page.locator(".explorer img").get_attribute("src") == picture


def test_two_tabs_keep_each_others_work(reader):
    visit = reader()
    one, two, record = visit("who_controls"), visit("who_controls"), visit("my_work")
    press(one, "half as many")
    check(two, "about 0.7")
    press(two, "just as many")
    one.locator(CAPACITY).fill("3.7")
    for page in (one, two):
        assert_the_lesson_is_as_it_was_left(page)
    expect(record.locator(".entries li")).to_have_count(3)
    press(record, "Clear")
    expect(one.get_by_text("Not one more")).to_be_hidden()
    check(two, "2", number=1)
    expect(record.locator(".entries li")).to_have_count(1)


def test_a_change_that_another_tab_writes_over_is_made_again(reader):
    visit = reader()
    page, other = visit("who_controls"), visit("my_work")
    check(page, "about 0.7")
    expect(other.locator(".entries li")).to_have_count(1)
    ((key, stale),) = other.evaluate(STORED)
    # As if the other tab had written just before it heard of the choice.
    cross = "([key, stale]) => { localStorage.setItem(key, stale); window.crossed = true }"
    other.evaluate(
        f"(data) => addEventListener('storage', () => ({cross})(data), {{once: true}})",
        [key, stale],
    )
    press(page, "half as many")
    other.wait_for_function("window.crossed")
    expect(visit("my_work").locator(".entries li")).to_have_count(2)


def test_the_switches_hold_for_the_whole_book(reader):
    visit = reader()
    page = visit("who_controls")
    assert page.locator(".cell_input:visible").count() and page.locator(".veiled").count()
    page.get_by_label("Show all results").check()
    page.get_by_label("Hide code").check()
    visit("herendeen", page=page)
    assert not page.locator(".cell_input:visible, details.hide:visible, .veiled").count()
    expect(page.locator(".live").first).to_be_visible()
    page.get_by_label("Show all results").uncheck()
    expect(page.locator(".live").first).to_be_hidden()


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        (
            "Object.defineProperty(window, 'localStorage', {get() { throw new Error('blocked') }})",
            "its storage is blocked",
        ),
        (
            """localStorage.mode = localStorage.theme = "light";
            for (let n = 2 ** 23; n >= 64; n /= 2) try { localStorage[n] = "x".repeat(n) } catch {}
            """,
            "its storage is full",
        ),
    ],
    ids=["blocked", "full"],
)
def test_with_no_storage_the_page_works_and_says_that_it_cannot_remember(reader, script, cause):
    page = reader(script)("who_controls")
    press(page, "half as many")
    check(page, "about 0.7")
    page.locator(CAPACITY).fill("3.7")
    assert_the_lesson_is_as_it_was_left(page)
    expect(page.get_by_text(f"cannot remember your work, because {cause}")).to_be_visible()


def test_a_record_of_a_later_release_is_not_written_over(reader):
    page = reader()("who_controls")
    press(page, "half as many")
    ((key, text),) = page.evaluate(STORED)
    later = [[key, text.replace('"version":1', '"version":2')]]
    page.evaluate("([[key, text]]) => localStorage.setItem(key, text)", later)
    page.reload()
    press(page, "just as many")
    expect(page.get_by_text("cannot remember your work")).to_contain_text("later release")
    assert page.evaluate(STORED) == later


def test_the_files_of_version_1_open_whole(reader):
    visit = reader()
    page = visit("my_work")
    for file, words in ((HANDED_IN, "by Ada"), (SAVED, "is loaded")):
        pick(page, "Load a file", file)
        expect(page.locator(".my-work")).to_contain_text(words)
        expect(page.locator(".entries ul > li")).to_have_count(5)
        expect(page.locator(".journal li").last).to_have_text("Answer, after 1 run: classical")
    assert_the_lesson_is_as_it_was_left(visit("who_controls"))


def test_a_file_that_is_no_sound_record_is_refused_by_name_and_changes_nothing(reader, tmp_path):
    page = reader()("my_work")
    pick(page, "Load a file", SAVED)
    expect(page.locator(".entries ul > li")).to_have_count(5)
    before, text = page.evaluate(STORED), SAVED.read_text(encoding="utf-8")
    for name, content, cause in [
        ("cut.json", text[:-40], "cut short"),
        ("huge.json", text + " " * 6_000_000, "over 5 MB"),
        ("<b>essay.txt", "My essay", "not a record"),
        ("empty.json", "", "not a record"),
        ("null.json", "null", "not a record"),
        ("later.json", text.replace('"version":1', '"version":2', 1), "later release"),
        ("tries.json", text.replace('"tries":[', '"tries":[null,'), "damaged"),
        ("page.json", text.replace('"who_controls"', '"javascript:x"'), "damaged"),
    ]:
        file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
        pick(page, "Load a file", file)
        expect(page.get_by_role("alert")).to_contain_text(f"“{name}” was refused")
        expect(page.get_by_role("alert")).to_contain_text(cause)
        assert page.evaluate(STORED) == before


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_files_text_stays_text_however_it_was_saved_again(reader, tmp_path, encoding):
    work, markup = json.loads(SAVED.read_bytes()), "<img id=planted src=x> é"
    for entry in work["entries"]:
        texts = {"name", "lesson", "title", "choice", "why", "draft", "state", "shown", "seed"}
        entry |= dict.fromkeys(texts & set(entry), markup)
    (file := tmp_path / "work.json").write_text(json.dumps(work, indent=2), encoding=encoding)
    page = reader()("my_work")
    pick(page, "Read someone’s file", file)
    expect(page.locator(".entries h2").first).to_have_text(markup)
    assert not page.locator("#planted").count() and page.evaluate(STORED) == []


def test_a_printed_lesson_is_a_handout(reader):
    page = reader()("who_controls")
    page.get_by_role("button", name="Hint for Exercise 2").click()
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    assert page.locator(".hint:visible").count() == 1
    assert not page.locator(".solution:visible, .veil:visible").count()
    assert not page.locator("article :is(button:not([data-right]), [type=range]):visible").count()
    expect(page.get_by_text("Not one more")).to_be_visible()
    expect(page.get_by_text("half as many", exact=True).first).to_be_visible()


def test_each_fold_has_a_name_of_its_own_and_shows_the_focus(reader):
    page = reader()("who_controls")
    names = page.locator(".toggle-button").evaluate_all("all => all.map(b => b.ariaLabel)")
    assert names[:2] == ["Hint for Exercise 1", "Solution to Exercise 1"]
    assert len(set(names)) == len(names)
    page.locator("form.check button").first.press("Tab")
    outline = "getComputedStyle(document.activeElement.closest('.solution > p')).outlineStyle"
    assert page.evaluate(outline) == "solid"


def test_no_back_to_top_floats_over_a_phones_sliders(reader):
    page = reader(viewport={"width": 390, "height": 800})("who_controls")
    assert not page.get_by_text("Back to top").count()
