// A figure's panels as one PNG, on white, whatever the theme and the size of the screen.

import { html, patch, svg } from "../dom.js";
import { LINE } from "../panels/frame.js";
import { num } from "../words.js";

/** @import { Figure } from "../figure.js" */

/** The size of a panel and the space round it, and the pixels of the PNG for each of those. */
const PANEL = { width: 440, alone: 620, web: 200, height: 320, gap: 16 };
const SHARPNESS = 4;
const STYLES = (
  "fill stroke stroke-width stroke-dasharray stroke-linecap stroke-linejoin opacity paint-order " +
  "font-family font-size font-weight text-anchor"
).split(" ");

/** The marks that stand for a key's entries. @param {string} kind @param {number} x @param {number} y @returns {import("../dom.js").Mark} */
function sample(kind, x, y) {
  if (kind.startsWith("rule")) {
    const line = kind.includes("separatrix") ? "" : "branch";
    return ["path", { class: `${line} ${kind}`, d: `M${x} ${y}h14` }];
  }
  if (kind.includes("swept"))
    return ["path", { class: kind, d: `M${x + 7} ${y}h0`, style: "stroke-width:6" }];
  const dot = kind.includes("start")
    ? "start"
    : kind.includes("late")
      ? "now marker"
      : `rest ${kind}`;
  return ["circle", { class: dot, cx: x + 7, cy: y, r: 4.5 }];
}

/** Draws the panels again at the size of the page, and copies them. @param {Figure} figure */
function sheet({ stage, result, sliders, values, names }) {
  const panels = stage.visible;
  const plots = panels.filter((panel) => panel !== stage.web);
  const across = plots.length === 3 ? 3 : Math.min(2, plots.length);
  const left = panels.length > plots.length ? PANEL.web + PANEL.gap : 0;
  const width = plots.length > 1 ? PANEL.width : PANEL.alone;
  const whole = left + across * (width + PANEL.gap) + PANEL.gap;
  const page = svg("svg");
  const pointed = stage.pointed;
  stage.pointed = null;
  let bottom = 0;
  for (const panel of panels) {
    const k = plots.indexOf(panel);
    const before = panel.size;
    panel.size = [k < 0 ? PANEL.web : width, PANEL.height];
    const marks = result ? panel.marks(result) : [];
    let [x, y] = [0, PANEL.height + LINE];
    for (const [kind, entry] of panel.entries) {
      const words = entry.replace(": drag it", "");
      if (x + panel.widthOf(words) + 20 > width) [x, y] = [0, y + LINE];
      marks.push(sample(kind, x, y - 4), ["text", { x: x + 19, y, class: "tick" }, words]);
      x += panel.widthOf(words) + 26;
    }
    bottom = Math.max(bottom, y + PANEL.gap);
    panel.size = before;
    const group = svg("g", {
      transform: `translate(${PANEL.gap + (k < 0 ? 0 : left + k * (width + PANEL.gap))} ${PANEL.gap})`,
    });
    page.append(group);
    patch(group, marks);
  }
  stage.pointed = pointed;
  stage.draw();
  let [x, y] = [PANEL.gap, bottom + LINE + 4];
  for (const { name } of sliders) {
    const words = `${names.symbol(name)} = ${num(values[name], 4)}`;
    const room = stage.web.widthOf(words) + 14;
    if (x + room > whole) [x, y] = [PANEL.gap, y + LINE];
    page.append(svg("text", { x, y, class: "tick" }, words));
    x += room;
  }
  return { page, size: [whole, y + PANEL.gap] };
}

/** @param {Figure} figure @returns {Promise<Blob>} */
export async function picture(figure) {
  const { page, size } = sheet(figure);
  const [width, height] = size.map((length) => SHARPNESS * length);
  // An image has no style sheet, so each mark takes its own look along.
  const holder = html("div", { class: "live-panel live-paper" }, page);
  figure.element.append(holder);
  const marks = [...page.querySelectorAll("*")];
  const looks = marks.map((mark) => {
    const style = getComputedStyle(mark);
    return STYLES.map(
      (name) => `${name}:${style.getPropertyValue(name).replace(/^currentcolor$/i, style.color)}`,
    ).join(";");
  });
  holder.remove();
  for (const [k, mark] of marks.entries()) mark.setAttribute("style", looks[k]);
  for (const [name, value] of Object.entries({ width, height, viewBox: `0 0 ${size.join(" ")}` }))
    page.setAttribute(name, `${value}`);
  const text = new XMLSerializer().serializeToString(page);
  const image = html("img", { src: `data:image/svg+xml,${encodeURIComponent(text)}` });
  await image.decode();
  const canvas = html("canvas", { width, height });
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  pen.fillStyle = "#fff";
  pen.fillRect(0, 0, width, height);
  pen.drawImage(image, 0, 0);
  return new Promise((done) => canvas.toBlob((blob) => done(/** @type {Blob} */ (blob))));
}
