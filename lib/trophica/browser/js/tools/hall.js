// Presenting: one figure or prediction at a time fills the window, with type for a lecture hall.

import { button, html } from "../dom.js";

/** @import { Figure } from "../figure.js" */

/** A window of this size gets the usual lettering, and a larger one gets it in proportion. */
const USUAL = { width: 860, height: 490 };
/** @type {Record<string, number | undefined>} */
const KEYS = { PageUp: -1, PageDown: 1 };

/** Steps through the page's slides, from this figure. @param {Figure} figure */
export function present(figure) {
  const home = figure.element.closest(".live") ?? figure.element;
  const slides = figure.page.slides?.() ?? [];
  if (!slides.includes(home)) slides.splice(0, slides.length, home);
  const count = html("span", { role: "status" });
  const steps = [-1, 1].map((by) =>
    button(by < 0 ? "‹" : "›", () => go(at + by), {
      "aria-label": by < 0 ? "Previous slide" : "Next slide",
    }),
  );
  const bar = html(
    "div",
    { class: "live-steps" },
    ...(slides.length > 1 ? [steps[0], count, steps[1]] : []),
    button("Close", end),
  );
  const hall = html("dialog", { class: "live-hall", "aria-label": "Presentation", tabindex: -1 });
  hall.dataset.lmSuppressShortcuts = "true";
  let at = -1;
  /** @type {{shown: Element, live?: Figure, expanded?: boolean} | null} */
  let current = null;

  function resize() {
    const zoom = Math.max(1, Math.min(innerWidth / USUAL.width, innerHeight / USUAL.height));
    hall.style.setProperty("--zoom", `${zoom}`);
    zoomed(zoom);
  }

  /** @param {number} zoom */
  function zoomed(zoom) {
    const stage = current?.live?.stage;
    if (!stage) return;
    stage.zoom = zoom;
    stage.measure();
    stage.draw();
  }

  function putBack() {
    if (!current) return;
    hall.close();
    hall.replaceWith(current.shown);
    const toolbar = current.live?.desk.toolbar;
    if (current.expanded && !toolbar?.expanded) toolbar?.toggle();
    zoomed(1);
    current = null;
  }

  /** The dialog stands where its slide stood, so the page's own styles and scripts still reach that. @param {number} to */
  function go(to) {
    if (!slides[to]) return;
    putBack();
    at = to;
    slides[at].dispatchEvent(new Event("unveil", { bubbles: true }));
    /** @type {Figure | undefined} */
    const live = slides[at] === home ? figure : Reflect.get(slides[at], "live");
    current = { shown: live?.element ?? slides[at], live, expanded: live?.desk.toolbar.expanded };
    // The tools are put away, to leave the screen to the pictures.
    if (current.expanded) live?.desk.toolbar.toggle();
    current.shown.replaceWith(hall);
    hall.replaceChildren(current.shown, bar);
    count.textContent = `${at + 1} / ${slides.length}`;
    [steps[0].disabled, steps[1].disabled] = [at === 0, at === slides.length - 1];
    hall.showModal();
    hall.focus();
    live?.wake();
    resize();
  }

  /** @param {KeyboardEvent} event */
  function press(event) {
    const by = KEYS[event.key];
    if (by || event.key === "Escape") {
      // Or a slider would jump, if it was the last thing touched.
      event.preventDefault();
      if (by) go(at + by);
      else end();
    }
    // The book's theme would turn the page on an arrow key.
    const outside = !current?.shown.contains(/** @type {Node} */ (event.target));
    if (event.defaultPrevented || outside) event.stopPropagation();
  }

  function end() {
    const { shown } = current ?? {};
    putBack();
    document.documentElement.classList.remove("live-presenting");
    removeEventListener("keydown", press, true);
    removeEventListener("resize", resize);
    shown?.scrollIntoView({ block: "center", behavior: "instant" });
    /** @type {HTMLElement | null | undefined} */ (
      shown?.querySelector(".live-present, button, input")
    )?.focus({ preventScroll: true });
  }

  hall.addEventListener("keydown", (event) => event.stopPropagation());
  // A phone's Back button closes a dialog by itself.
  hall.addEventListener("close", () => current && !hall.open && end());
  document.documentElement.classList.add("live-presenting");
  addEventListener("keydown", press, true);
  addEventListener("resize", resize);
  go(slides.indexOf(home));
}
