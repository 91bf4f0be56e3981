"""Print the built site: `python -m trophica.book.pdf`, which `make pdf` runs.

Jupyter Book's own PDF builders need LaTeX or a browser download, so this gathers the site's pages
into its first one, and prints that with the system's Chromium.
"""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from trophica.book.chromium import chromium
from trophica.sources import ROOT, page_names

# Keep the text alone, unfold the solutions, point links within the one page, and list the contents.
_GATHER = """async (pages) => {
    const book = document.querySelector("article.bd-article");
    const contents = document.createElement("ol");
    book.append(Object.assign(document.createElement("h2"), {textContent: "Contents"}), contents);
    for (const html of pages) {
        const page = new DOMParser().parseFromString(html, "text/html");
        const chapter = book.appendChild(page.querySelector("article.bd-article > section"));
        chapter.classList.add("chapter");
        const link = Object.assign(document.createElement("a"), {href: "#" + chapter.id});
        link.textContent = chapter.querySelector("h1").firstChild.textContent;
        contents.appendChild(document.createElement("li")).append(link);
    }
    document.body.replaceChildren(book);
    document.body.className = "bd-content paper";
    book.querySelectorAll(".dropdown").forEach(e => e.classList.remove("dropdown"));
    book.querySelectorAll("details.reference").forEach(e => e.open = true);
    book.querySelectorAll("a[href]").forEach(a => a.protocol == "file:" && (a.href = a.hash));
    await MathJax.startup.promise;
    await MathJax.typesetPromise();
    await Promise.all([...book.querySelectorAll("img")].map(image => image.decode()));
    await document.fonts.ready;
}"""
_FOOTER = '<div style="width:100%;text-align:center;font-size:8pt"><span class="pageNumber"/></div>'


def print_site(site: Path, pdf: Path, browser: str) -> None:
    first, *rest = (site / "chapters" / f"{name}.html" for name in page_names())
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=browser).new_page(color_scheme="light")
        page.goto(first.as_uri())
        if not page.evaluate("Boolean(window.MathJax)"):  # The first page may have no maths.
            page.add_script_tag(url=(site / "_static" / "maths.js").as_uri())
        page.wait_for_function("MathJax.startup.promise !== undefined")
        page.evaluate(_GATHER, [path.read_text(encoding="utf-8") for path in rest])
        page.pdf(
            path=pdf,
            format="A4",
            scale=0.8,
            margin={"top": "18mm", "bottom": "20mm", "left": "20mm", "right": "20mm"},
            print_background=True,
            display_header_footer=True,
            header_template="<span/>",
            footer_template=_FOOTER,
            outline=True,
            tagged=True,
        )


if __name__ == "__main__":
    if not (browser := chromium()):
        sys.exit("Printing needs Chromium or Chrome. Put it on the PATH, or its path in CHROMIUM.")
    print_site(ROOT / "_build" / "html", ROOT / "_build" / "trophica.pdf", browser)
    print(f"The book is printed: {ROOT / '_build' / 'trophica.pdf'}")
