// Mends names, roles and tab stops, for those who use a screen reader or a keyboard.
window.addEventListener("load", () => {
  // A label that differs from the visible words leaves a control unreachable by voice.
  for (const fold of document.querySelectorAll("details.hide > summary")) {
    fold.removeAttribute("aria-label");
  }
  for (const key of document.querySelectorAll(".search-button-field")) {
    key.removeAttribute("aria-label");
  }
  for (const button of document.querySelectorAll(".theme-switch-button")) {
    button.setAttribute("title", button.getAttribute("aria-label") ?? "");
    button.removeAttribute("aria-label");
  }
  for (const arrow of document.querySelectorAll(".bd-sidenav details > summary")) {
    const page = arrow.closest("li")?.querySelector("a")?.textContent?.trim();
    arrow.setAttribute("aria-label", `More on ${page}`);
  }
  for (const entry of document.querySelectorAll(".citation-list > .citation")) {
    entry.setAttribute("role", "listitem");
  }
  // A table scrolls sideways only with some fonts and screens, and is a tab stop just then.
  const watcher = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      const box = target.closest(".wide");
      if (box && box.scrollWidth > box.clientWidth) box.setAttribute("tabindex", "0");
      else box?.removeAttribute("tabindex");
    }
  });
  for (const part of document.querySelectorAll(".wide, .wide > table")) watcher.observe(part);
});
