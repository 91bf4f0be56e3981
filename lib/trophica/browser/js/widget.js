// The entry for Jupyter, as anywidget calls it.
//
// Python holds the settings. The reader's changes go to it one value at a time, and are laid over
// whatever it sends until it has seen them. So a busy cell and the reader can each change their own.

import { html } from "./dom.js";
import { Figure } from "./figure.js";
import { BLANK, differences, same } from "./state/settings.js";

/** A copy of `whole` with `value` at the end of `path`, if that is still there. @param {any} whole @param {string[]} path @param {unknown} value @returns {any} */
function edited(whole, [key, ...rest], value) {
  if (key === undefined) return value;
  if (!(whole instanceof Object && Object.hasOwn(whole, key))) return whole;
  const part = { [key]: edited(whole[key], rest, value) };
  return Array.isArray(whole) ? Object.assign([...whole], part) : { ...whole, ...part };
}

/** @param {{model: any, el: HTMLElement}} widget */
export function render({ model, el }) {
  const figure = new Figure([model.get("spec")]);
  const caption = html("figcaption");
  // Python has escaped this, and marked up its maths and code.
  caption.innerHTML = model.get("_caption");
  el.append(html("figure", { class: "live live-widget" }, figure.element, caption));
  const view = `${Math.random()}`;
  /** @type {{number: number, path: string[], value: unknown}[]} Sent, and not yet seen. */
  let pending = [];
  let [number, last] = [0, figure.settings];
  const take = () => {
    pending = pending.filter((edit) => edit.number > (model.get("_seen")[view] ?? 0));
    const pythons = { ...BLANK, ...model.get("settings") };
    const settings = pending.reduce((all, { path, value }) => edited(all, path, value), pythons);
    if (figure.awake && same(settings, figure.settings)) return;
    last = settings;
    figure.wake(() => figure.take(settings));
  };
  take();
  // Python sends its settings and what it has seen together, and both must be in before either is read.
  const later = () => queueMicrotask(take);
  for (const name of ["settings", "_seen"]) model.on(`change:${name}`, later);
  figure.element.addEventListener("live-change", () => {
    const edits = differences(last, figure.settings);
    if (!edits.length) return;
    [number, last] = [number + 1, figure.settings];
    pending.push(...edits.map(([path, value]) => ({ number, path, value })));
    model.send({ view, number, edits });
  });
  return () => {
    for (const name of ["settings", "_seen"]) model.off(`change:${name}`, later);
    figure.stage.close();
  };
}
