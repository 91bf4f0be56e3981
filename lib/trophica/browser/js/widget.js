// The entry for Jupyter, as anywidget calls it. The settings are kept in step with Python's.

import { html } from "./dom.js";
import { Figure } from "./figure.js";

/** @param {{model: any, el: HTMLElement}} widget */
export function render({ model, el }) {
  const figure = new Figure(model.get("spec"));
  const caption = html("figcaption");
  // Python has escaped this, and marked up its maths and code.
  caption.innerHTML = model.get("_caption");
  el.append(html("figure", { class: "live live-widget" }, figure.element, caption));
  const take = () => {
    const settings = model.get("settings");
    if (!figure.prepared || JSON.stringify(settings) !== JSON.stringify(figure.settings))
      figure.update(settings);
  };
  take();
  model.on("change:settings", take);
  figure.element.addEventListener("live", () => {
    model.set("settings", figure.settings);
    model.save_changes();
  });
  return () => {
    model.off("change:settings", take);
    figure.watcher.disconnect();
  };
}
