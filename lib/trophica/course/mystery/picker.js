// Buttons for the signs that a reader saw, and the mechanisms that are left.
// trophica/course/mystery/picker.py writes the element, with the key that this looks them up in.

/** @param {Element} host */
function wakePicker(host) {
  /** @type {{questions: string[], signs: string[], rows: [string[], string[]][]}} */
  const { questions, signs, rows } = JSON.parse(host.getAttribute("data-key") ?? "");
  const form = document.createElement("form");
  form.className = "played";
  for (const [i, question] of questions.entries()) {
    const group = form.appendChild(document.createElement("fieldset"));
    group.appendChild(document.createElement("legend")).append(question);
    for (const value of ["", ...signs]) {
      const radio = { type: "radio", name: `sign${i}`, value, checked: !value };
      const input = Object.assign(document.createElement("input"), radio);
      group.appendChild(document.createElement("label")).append(input, value || "not measured");
    }
  }
  const reply = form.appendChild(document.createElement("p"));
  reply.role = "status";
  const all = new Set(rows.flatMap(([, names]) => names));
  const update = () => {
    const chosen = new FormData(form);
    const seen = questions.map((_, i) => chosen.get(`sign${i}`));
    const fitting = rows.filter(([row]) => row.every((sign, i) => !seen[i] || seen[i] === sign));
    const left = [...all].filter((name) => fitting.some(([, names]) => names.includes(name)));
    reply.textContent = left.length
      ? `${left.length} of ${all.size} left: ${left.join(", ")}.`
      : "None of these mechanisms, acting alone, can do that.";
  };
  form.addEventListener("change", update);
  update();
  host.append(form);
}

document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".picker").forEach(wakePicker);
});
