// Long work, done in slices between which the page answers the reader.

/** Milliseconds of work in one slice. */
const SLICE = 8;

/**
 * Returns a function that abandons the work.
 * @template T @param {Generator<void, T>} work
 * @param {(step: IteratorResult<void, T>) => void} after Called after each slice.
 * @param {number} [delay] Milliseconds before the first.
 */
export function inBackground(work, after, delay = 0) {
  /** @type {MessagePort | undefined} */
  let port;
  const timer = setTimeout(() => {
    // A message comes at once, where a chain of timers is slowed to one in 4 ms.
    const { port1, port2 } = new MessageChannel();
    port = port1;
    port1.onmessage = () => {
      const end = performance.now() + SLICE;
      let step = work.next();
      while (!step.done && performance.now() < end) step = work.next();
      if (step.done) port1.close();
      else port2.postMessage(0);
      after(step);
    };
    port2.postMessage(0);
  }, delay);
  return () => {
    clearTimeout(timer);
    if (port) port.onmessage = null;
    port?.close();
  };
}

/** All of the work, at once. @template T @param {Generator<void, T>} work */
export function finished(work) {
  for (;;) {
    const step = work.next();
    if (step.done) return step.value;
  }
}
