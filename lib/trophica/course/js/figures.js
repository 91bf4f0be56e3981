// Keeps what the reader has changed in each figure.

import { button, html } from "../../browser/js/dom.js";
import { exerciseOf } from "./exercise.js";
import { versions } from "./format.js";
import { slot, watch } from "./record.js";

/** @typedef {{state: string | null, restore: (state: string | null) => void}} Live */

/** A drag makes a change with every frame. It is stored once it has paused for this many ms. */
const PAUSE = 200;

/** A name that outlives the editing of the page, and a title. @param {Element} figure */
function identify(figure) {
  const caption = figure.closest(".cell")?.previousElementSibling;
  if (caption?.id.startsWith("fig-")) {
    const words = /** @type {Element} */ (caption.cloneNode(true));
    for (const maths of words.querySelectorAll("mjx-assistive-mml"))
      maths.replaceWith(maths.textContent ?? "");
    return { label: caption.id, title: `${words.textContent}`.replace(/\\[()]/g, "") };
  }
  if (figure.closest(".solution")) {
    const { label, title } = exerciseOf(figure);
    return { label, title: `The figure in the solution to ${title}` };
  }
  const section = figure.closest("section[id]");
  const heading = section?.querySelector("h1, h2, h3")?.firstChild?.textContent;
  return { label: section?.id ?? "figure", title: `The figure under “${heading}”` };
}

/** @param {HTMLElement} element A `.live`. @param {(label: string) => string} unique */
export function keepLive(element, unique) {
  const live = () => /** @type {Live} */ (Reflect.get(element, "live"));
  const { label, title } = identify(element);
  const record = slot("figure", unique(label), title, { state: "", earlier: [], shown: "" });
  const notice = html("p", { class: "kept", role: "status" });
  element.after(notice);
  // While the figure shows anything but the record's state, a change must not write over that.
  let apart = element.matches(".live-linked");
  let timer = 0;

  /** @param {string} state */
  function restore(state) {
    try {
      if (state !== (live().state ?? "")) {
        // A box that is removed while it has the focus would report its old value as a change.
        const focused = document.activeElement;
        if (focused instanceof HTMLElement && element.contains(focused)) focused.blur();
        live().restore(state || null);
      }
      apart = false;
      notice.replaceChildren();
    } catch {
      apart = true;
      notice.replaceChildren("Your changes to this figure cannot be opened in this edition.");
    }
  }
  /** Offers to go back to a state of the reader's own. @param {string} own */
  function offer(own) {
    if (!own || own === live().state) return notice.replaceChildren();
    const back = button("Show my version", () => {
      store();
      apart = true;
      keep(own);
      restore(own);
      if (location.hash.startsWith("#live-")) history.replaceState(null, "", `#${label}`);
    });
    notice.replaceChildren("This version came from a link. Your own is kept. ", back);
  }
  /** @param {string} state */
  function keep(state) {
    const displaces = apart;
    apart = false;
    record.set((old) => ({
      state,
      earlier: versions([...(displaces ? [old.state] : []), ...old.earlier], state),
    }));
  }
  function store() {
    if (!timer) return;
    clearTimeout(timer);
    timer = 0;
    keep(waiting);
  }

  let waiting = "";
  element.addEventListener("live-change", () => {
    waiting = live().state ?? "";
    clearTimeout(timer);
    timer = setTimeout(store, PAUSE);
  });
  element.addEventListener("live-link", () => {
    store();
    apart = true;
    offer(record.get().state);
  });
  window.addEventListener("pagehide", store);
  document.addEventListener("visibilitychange", store);
  if (apart) offer(record.get().state);
  watch(() => apart || timer || restore(record.get().state));
}

/** An explorer's state is the place of each slider among its values. @param {HTMLElement} element @param {(label: string) => string} unique */
export function keepExplorer(element, unique) {
  const { label, title } = identify(element);
  const record = slot("figure", unique(label), title, { state: "", earlier: [], shown: "" });
  const rows = [...element.querySelectorAll(".sliders > *")].map((row) => ({
    row,
    slider: row.querySelector("input"),
    buttons: [...row.querySelectorAll("button")],
  }));
  const pressed = (/** @type {Element} */ choice) => choice.getAttribute("aria-pressed") === "true";
  const present = () =>
    `explorer-1-${rows.map(({ slider, buttons }) => slider?.value ?? buttons.findIndex(pressed)).join("-")}`;
  const original = present();
  let restoring = false;

  function store() {
    const state = present() === original ? "" : present();
    if (restoring || state === record.get().state) return;
    const shown = rows.map(({ row, buttons }) =>
      [row.querySelector("span"), row.querySelector("output") ?? buttons.find(pressed)]
        .map((part) => part?.textContent)
        .join(": "),
    );
    record.set(() => ({ state, shown: shown.join("; ") }));
  }
  element.addEventListener("input", store);
  for (const choice of rows.flatMap(({ buttons }) => buttons))
    choice.addEventListener("click", store);
  watch(() => {
    const state = record.get().state || original;
    const places = state.split("-").slice(2);
    if (state === present() || !state.startsWith("explorer-1-") || places.length !== rows.length)
      return;
    restoring = true;
    rows.forEach(({ slider, buttons }, i) => {
      buttons[Number(places[i])]?.click();
      if (slider) slider.value = places[i];
      slider?.dispatchEvent(new Event("input", { bubbles: true }));
    });
    restoring = false;
  });
}
