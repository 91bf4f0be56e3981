// Hides what would give a prediction away, behind a line that says which question lifts it.

import { html } from "../../browser/js/dom.js";

/** The blocks after a prediction, up to its `after-NAME` label, a heading or the next prediction. @param {HTMLElement} prediction */
function resultOf(prediction) {
  const end = document.getElementById(`after-${prediction.dataset.name}`);
  const blocks = [];
  let next = prediction.closest(".cell")?.nextElementSibling;
  for (; next; next = next.nextElementSibling) {
    if (next.contains(end) || next.matches("section") || next.querySelector(".prediction")) break;
    blocks.push(next);
  }
  return blocks;
}

/** "Figure 3", "Figures 3 and 4" or "The result". @param {Element[]} blocks */
function named(blocks) {
  const numbers = blocks.flatMap((block) => block.textContent?.match(/^Figure (\d+)\./)?.[1] ?? []);
  if (!numbers.length) return "The result";
  return `The result, with Figure${numbers.length > 1 ? "s" : ""} ${numbers.join(" and ")},`;
}

/** The element that the address points at. */
function target() {
  try {
    return document.getElementById(decodeURIComponent(location.hash.slice(1)));
  } catch {
    return null;
  }
}

/**
 * @param {HTMLElement} prediction
 * @param {number} number Its place among the page's predictions.
 * @param {() => void} reached Called when a link or a script needs something behind the veil.
 * @returns {(lifted: boolean) => void}
 */
export function veil(prediction, number, reached) {
  const blocks = resultOf(prediction);
  const words = `${named(blocks)} appears here when you answer prediction ${number}, just above.`;
  const notice = html("p", { class: "veil", hidden: true }, words);
  blocks[0]?.before(notice);
  for (const block of blocks) {
    for (const kind of ["unveil", "live-link"]) block.addEventListener(kind, reached);
  }
  return (lifted) => {
    notice.hidden = lifted;
    for (const block of blocks) block.classList.toggle("veiled", !lifted);
  };
}

/** False after a reload or a step back, when the browser returns to where the reader was. */
export function isFreshVisit() {
  const [visit] = performance.getEntriesByType("navigation");
  return !visit || Reflect.get(visit, "type") === "navigate";
}

/** Lifts the veil from whatever a link leads to, now and from now on. */
export function followLinks() {
  const unveil = (/** @type {Element} */ element) =>
    element.dispatchEvent(new Event("unveil", { bubbles: true }));
  const figure = document.querySelector(".live-linked");
  const first = figure ?? target();
  if (first) unveil(first);
  // The veils above it have just closed, and so moved it.
  if (isFreshVisit())
    first?.scrollIntoView({ behavior: "instant", block: figure ? "center" : "start" });

  const follow = () => {
    const element = target();
    if (!element?.closest(".veiled")) return;
    unveil(element);
    element.scrollIntoView({ behavior: "instant" });
  };
  window.addEventListener("hashchange", follow);
  // A link to where the address points already changes no hash.
  document.addEventListener("click", ({ target }) => {
    if (target instanceof Element && target.closest("a")?.href === location.href) follow();
  });
}
