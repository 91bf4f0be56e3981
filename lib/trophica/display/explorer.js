// Shows the stored frame that an explorer's controls point to. trophica/display/frames.py writes them.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".explorer")) {
    /** @type {{head: string, pieces: string[], frames: number[][], texts: string[][]}} */
    const film = JSON.parse(explorer.querySelector("script")?.textContent ?? "");
    const picture = explorer.querySelector("img");
    const rows = [...explorer.querySelectorAll(".sliders > *")];

    /** Which of its values a slider or a row of buttons stands at. @param {Element} row @param {number} i */
    const position = (row, i) => {
      const slider = row.querySelector("input");
      if (!slider) {
        return [...row.querySelectorAll("button")].findIndex(
          (button) => button.getAttribute("aria-pressed") === "true",
        );
      }
      const text = film.texts[i][slider.valueAsNumber];
      row.querySelector("output")?.replaceChildren(text);
      slider.setAttribute("aria-valuetext", text);
      return slider.valueAsNumber;
    };
    const update = () => {
      const frame = rows.reduce((sum, row, i) => sum * film.texts[i].length + position(row, i), 0);
      const body = film.frames[frame].map((piece) => film.pieces[piece]).join("");
      const svg = encodeURIComponent(`${film.head}${body}</svg>`);
      picture?.setAttribute("src", `data:image/svg+xml,${svg}`);
    };

    for (const row of rows) {
      const buttons = row.querySelectorAll("button");
      for (const button of buttons) {
        button.addEventListener("click", () => {
          for (const each of buttons) each.setAttribute("aria-pressed", `${each === button}`);
          update();
        });
      }
      for (const control of row.querySelectorAll("[disabled]")) control.removeAttribute("disabled");
      row.addEventListener("input", update);
      // The theme turns the page on the left and right arrow keys.
      row.addEventListener("keydown", (event) => event.stopPropagation());
    }
    update();
  }
});
