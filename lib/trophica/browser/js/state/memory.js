// What a figure remembers for itself. On the site the reader's record holds its state; a saved file
// has no such record. Work that was set aside lasts as long as the tab.

import { html } from "../dom.js";
import { readLink, writeLink } from "./link.js";

/** @import { Figure } from "../figure.js" */

/** Milliseconds without a change, after which it is stored. */
const PAUSE = 200;

/**
 * @param {Figure} figure @param {number} number Which of the page's figures it is.
 * @param {boolean} alone Whether the page is a saved file.
 */
export function remember(figure, number, alone) {
  const key = `trophica-live ${location.pathname} ${number} ${figure.specs[0].name}`;
  /** @param {() => Storage} storage */
  const recall = (storage) => {
    try {
      const text = storage().getItem(key);
      return text ? readLink(text) : null;
    } catch {
      return null;
    }
  };
  figure.history.aside = recall(() => sessionStorage);
  const last = alone && recall(() => localStorage);
  if (last) figure.load(last);
  else if (figure.history.aside) figure.desk.show();

  const warning = html(
    "small",
    { role: "status" },
    "This browser cannot remember your changes. Copy link keeps them.",
  );
  let timer = 0;
  const store = () => {
    if (!timer) return;
    clearTimeout(timer);
    timer = 0;
    try {
      const { aside } = figure.history;
      if (alone && figure.changed) localStorage.setItem(key, writeLink(figure.snapshot(), 0));
      else if (alone) localStorage.removeItem(key);
      if (aside) sessionStorage.setItem(key, writeLink(aside, 0));
    } catch {
      if (alone) figure.desk.element.append(warning);
    }
  };
  figure.element.addEventListener("live-change", () => {
    clearTimeout(timer);
    timer = setTimeout(store, PAUSE);
  });
  addEventListener("pagehide", store);
}
