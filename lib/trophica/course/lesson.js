// The page answers back: predictions that veil their results, and a check for each exercise.
// trophica/course/_predict.py and answer.py write the elements that this brings to life.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Partial<HTMLElementTagNameMap[Tag]>} properties
 * @returns {HTMLElementTagNameMap[Tag]}
 */
function lessonElement(tag, properties) {
  return Object.assign(document.createElement(tag), properties);
}

/**
 * Blur the rest of the section until the reader chooses, or reaches into it.
 * @param {Element} prediction
 */
function veilUntilChosen(prediction) {
  /** @type {Element[]} */
  const result = [];
  let next = prediction.closest(".cell")?.nextElementSibling;
  for (; next; next = next.nextElementSibling) result.push(next);
  // A later prediction in the same section veils its own part, so each counts its veils.
  const count = (/** @type {number} */ change) => {
    for (const part of result) {
      const veils = Number(part.getAttribute("data-veils")) + change;
      if (veils) part.setAttribute("data-veils", String(veils));
      else part.removeAttribute("data-veils");
    }
  };
  let veiled = true;
  const unveil = () => {
    if (veiled) count(-1);
    veiled = false;
  };
  count(1);
  for (const part of result) {
    for (const kind of ["click", "focusin", "input"]) part.addEventListener(kind, unveil);
  }

  const choices = [...prediction.querySelectorAll("button")];
  const reply = /** @type {Element} */ (prediction.querySelector(".reply"));
  const skip = lessonElement("button", { type: "button", textContent: "Just show me" });
  skip.addEventListener("click", unveil);
  reply.append(skip);
  for (const choice of choices) {
    choice.disabled = false;
    choice.setAttribute("aria-pressed", "false");
    choice.addEventListener("click", () => {
      unveil();
      for (const other of choices) other.setAttribute("aria-pressed", String(other === choice));
      const ask = lessonElement("button", { type: "button", textContent: "Was I right?" });
      const verdict = choice.dataset.right === "1" ? "Yes." : "No.";
      ask.addEventListener("click", () => reply.replaceChildren(`${verdict} Read on to see why.`));
      reply.replaceChildren("Now see what the model does. ", ask);
    });
  }
}

/**
 * @typedef {{value: number, within: number} | {value: string, among: string[]}} Expected
 * @param {string} given
 * @param {Expected} expected
 * @returns {string} what to tell the reader
 */
function markAnswer(given, expected) {
  if ("among" in expected) {
    if (!given) return "Choose an answer first.";
    return given === expected.value ? "Right." : "Not that one.";
  }
  const text = given.trim().replace("−", "-").replace(/\s*%$/, "");
  // 1,500 could be either of two numbers, and 0,5 only one.
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(text)) return "Type it with no comma.";
  const [top, bottom = 1, ...more] = text.replaceAll(",", ".").split("/").map(parseNumber);
  const gap = top / bottom - expected.value;
  if (more.length || !Number.isFinite(gap)) return "Type a number, such as 2.5.";
  if (Math.abs(gap) <= expected.within * (1 + 1e-9)) return "Right.";
  return `Not yet: that is too ${gap > 0 ? "high" : "low"}.`;
}

/** @param {string} text */
function parseNumber(text) {
  return /^\s*[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?\s*$/i.test(text) ? Number(text) : NaN;
}

/**
 * Put a box for the answer above the folded solution that computed it.
 * @param {Element} answer
 */
function offerCheck(answer) {
  /** @type {Expected} */
  const expected = JSON.parse(atob(answer.getAttribute("data-key") ?? ""));
  const field =
    "among" in expected
      ? lessonElement("select", {})
      : lessonElement("input", { type: "text", autocomplete: "off", size: 8 });
  if ("among" in expected) {
    field.append(new Option("choose", ""), ...expected.among.map((words) => new Option(words)));
  }
  const label = lessonElement("label", {});
  label.append(/** @type {Element} */ (answer.firstElementChild).cloneNode(true), field);
  const reply = lessonElement("output", {});
  const form = lessonElement("form", { className: "check" });
  form.append(label, lessonElement("button", { textContent: "Check" }), reply);
  form.addEventListener("input", () => (reply.value = ""));
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    reply.value = markAnswer(field.value, expected);
    reply.classList.toggle("right", reply.value === "Right.");
  });
  answer.closest(".solution")?.before(form);
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".prediction").forEach(veilUntilChosen);
  document.querySelectorAll(".answer").forEach(offerCheck);
});
