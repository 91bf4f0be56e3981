// Telling a finger that drags from one that scrolls the page.

/** Pixels that a finger must travel before its direction is known. */
const SLOP = 8;

/**
 * Calls `move` for each event of a drag or a tap on `element`. If the page `scrolls` from there, a
 * finger counts only once it has gone sideways, or has lifted where it landed.
 * @param {Element} element @param {boolean} scrolls
 * @param {(event: PointerEvent, gesture: object) => void} move
 */
export function onSlide(element, scrolls, move) {
  const target = /** @type {HTMLElement} */ (element);
  /** @type {{down: PointerEvent, sure: boolean} | null} */
  let gesture = null;
  target.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    target.setPointerCapture(event.pointerId);
    gesture = { down: event, sure: !scrolls || event.pointerType !== "touch" };
    if (event.pointerType !== "touch") move(event, gesture);
  });
  for (const type of /** @type {const} */ (["pointermove", "pointerup", "pointercancel"])) {
    target.addEventListener(type, (event) => {
      if (gesture?.down.pointerId !== event.pointerId) return;
      // Not by movementX, which iOS 16 lacks.
      const across = Math.abs(event.clientX - gesture.down.clientX);
      const along = Math.abs(event.clientY - gesture.down.clientY);
      const scrolled =
        type === "pointercancel" || (!gesture.sure && along > Math.max(SLOP, across));
      gesture.sure ||= across > SLOP || type === "pointerup";
      if (gesture.sure && !scrolled) move(event, gesture);
      if (scrolled || type === "pointerup") gesture = null;
    });
  }
}
