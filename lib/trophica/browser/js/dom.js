// Making elements. Text only ever enters as text.

/** @typedef {Record<string, string | number | boolean | undefined>} Attributes */
/** @typedef {Node | string} Child */
/** @typedef {[tag: string, attributes: Attributes, content?: string | Mark[]]} Mark An element to be. */

/** @template {Element} E @param {E} element @param {Attributes} attributes @param {Child[]} children */
function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined && value !== false)
      element.setAttribute(name, value === true ? "" : `${value}`);
  }
  element.append(...children);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Child[]} children
 */
export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

/**
 * @template {keyof SVGElementTagNameMap} K
 * @param {K} tag @param {Attributes} [attributes] @param {Child[]} children
 */
export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

/** @param {string} text @param {() => void} action @param {Attributes} [attributes] */
export function button(text, action, attributes = {}) {
  const element = html("button", { type: "button", ...attributes }, text);
  element.addEventListener("click", action);
  return element;
}

/** @param {string} label @param {[string, string][]} options Values and their texts. @param {string} [chosen] */
export function menu(label, options, chosen) {
  const items = options.map(([value, text]) =>
    html("option", { value, selected: value === chosen }, text),
  );
  return html("select", { "aria-label": label }, ...items);
}

/** A decimal comma is taken for a point. @param {string} label @param {Attributes} [attributes] */
export function numberBox(label, attributes = {}) {
  const usual = { type: "number", step: "any", autocomplete: "off", "aria-label": label };
  const box = html("input", { ...usual, ...attributes });
  box.addEventListener("beforeinput", (event) => {
    // A browser in English drops the comma, so that 0,5 would be 5.
    if (!event.data?.includes(",")) return;
    event.preventDefault();
    const thousands = /,.*[,.]/.test(event.data);
    // Nothing else can type at the caret of a number box.
    document.execCommand("insertText", false, event.data.replaceAll(",", thousands ? "" : "."));
  });
  return box;
}

/** @param {string} label @param {(checked: boolean) => void} action */
export function checkbox(label, action) {
  const box = html("input", { type: "checkbox" });
  box.addEventListener("input", () => action(box.checked));
  return { box, element: html("label", {}, box, ` ${label}`) };
}

/** Leaves an element alone if its text is already right, which spares a layout. @param {Element} element @param {string} text */
export function write(element, text) {
  if (element.textContent === text) return;
  if (text && element.firstChild instanceof Text) element.firstChild.data = text;
  else element.textContent = text;
}

/** @type {WeakMap<Element, Attributes>} What `patch` last gave each element. */
const patched = new WeakMap();

/**
 * Makes the children of `parent` match `marks`, and touches only what differs. Laying out a picture's
 * lettering afresh takes longer than solving its model.
 * @param {Element} parent @param {Mark[]} marks
 */
export function patch(parent, marks) {
  const old = [...parent.children];
  marks.forEach(([tag, attributes, content = ""], k) => {
    let element = old[k];
    if (element?.localName !== tag) {
      element = document.createElementNS(parent.namespaceURI, tag);
      if (old[k]) old[k].replaceWith(element);
      else parent.append(element);
    }
    const before = patched.get(element) ?? {};
    for (const name in before) if (!(name in attributes)) element.removeAttribute(name);
    for (const name in attributes) {
      if (attributes[name] !== before[name]) element.setAttribute(name, `${attributes[name]}`);
    }
    patched.set(element, attributes);
    if (typeof content === "string") write(element, content);
    else patch(element, content);
  });
  for (const extra of old.slice(marks.length)) extra.remove();
}
