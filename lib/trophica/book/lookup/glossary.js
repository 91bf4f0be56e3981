// Shows a glossary word's definition beside it. glossary.py puts the definitions into the page.
document.addEventListener("DOMContentLoaded", () => {
  const data = document.querySelector("[data-definitions]")?.getAttribute("data-definitions");
  if (!data) return;
  /** @type {Record<string, [string, string]>} */
  const definitions = JSON.parse(data);
  /** The pointer must rest this many ms on a word, and has as long to cross to its definition. */
  const PATIENCE = 300;
  const [headword, meaning] = [document.createElement("b"), document.createElement("span")];
  const more = Object.assign(document.createElement("a"), { textContent: "In the glossary" });
  const card = Object.assign(document.createElement("div"), { id: "definition", hidden: true });
  card.setAttribute("role", "dialog");
  card.setAttribute("aria-label", "Definition");
  card.tabIndex = -1;
  card.append(headword, " ", meaning, " ", more);
  // The page's blocks would clip it.
  document.body.append(card);
  /** @type {HTMLAnchorElement | null} */
  let shownFor = null;
  let [held, timer] = [false, 0];

  /** @param {HTMLAnchorElement} word */
  function show(word) {
    hide();
    shownFor = word;
    const [name, text] = definitions[word.hash.slice(1)];
    [headword.textContent, meaning.textContent, more.href] = [`${name}.`, text, word.href];
    word.setAttribute("aria-expanded", "true");
    card.hidden = false;
    const { left, top, bottom } = word.getBoundingClientRect();
    const room = document.documentElement.clientWidth - card.offsetWidth - 8;
    const fitsBelow = bottom + card.offsetHeight + 8 < innerHeight;
    card.style.left = `${scrollX + Math.max(8, Math.min(left, room))}px`;
    card.style.top = `${scrollY + (fitsBelow ? bottom + 4 : top - card.offsetHeight - 4)}px`;
  }
  function hide() {
    clearTimeout(timer);
    shownFor?.setAttribute("aria-expanded", "false");
    [shownFor, held, card.hidden] = [null, false, true];
  }
  /** @param {() => void} action */
  function soon(action) {
    clearTimeout(timer);
    if (!held) timer = setTimeout(action, PATIENCE);
  }

  for (const mark of document.querySelectorAll("a > .std-term")) {
    const word = /** @type {HTMLAnchorElement} */ (mark.parentElement);
    if (!definitions[word.hash.slice(1)]) continue;
    word.setAttribute("aria-haspopup", "dialog");
    word.setAttribute("aria-expanded", "false");
    word.addEventListener("mouseenter", () => soon(() => show(word)));
    word.addEventListener("mouseleave", () => soon(hide));
    word.addEventListener("click", (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      if (held && shownFor === word) return hide();
      show(word);
      held = true;
      card.focus({ preventScroll: true });
    });
  }
  card.addEventListener("mouseenter", () => clearTimeout(timer));
  card.addEventListener("mouseleave", () => soon(hide));
  document.addEventListener("click", ({ target }) => {
    if (target instanceof Node && !card.contains(target) && !shownFor?.contains(target)) hide();
  });
  // The card is last in the page, so the keyboard leaves it by way of its word.
  document.addEventListener("keydown", (event) => {
    const inside = card.contains(document.activeElement);
    const leaves = event.key === "Tab" && inside && (event.shiftKey || event.target === more);
    if (event.key !== "Escape" && !leaves) return;
    if (inside) shownFor?.focus();
    hide();
  });
});
