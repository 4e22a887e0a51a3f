const NARROW_PX = 900;
const SCALES = [1, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7];

let fittedFor = "";

/** Nobody scrolls a wall display, so the text shrinks until everything fits. `shape` changes with the page's height. */
export function drawToFit(shape: string, draw: () => void): void {
  const root = document.documentElement;
  const key = `${shape} ${innerWidth} ${innerHeight}`;
  if (key === fittedFor) {
    draw();
    return;
  }
  fittedFor = key;
  // When even the smallest does not fit, the page scrolls, and may as well be easy to read.
  for (const scale of [...SCALES, 1]) {
    root.style.setProperty("--scale", String(scale));
    draw();
    if (innerWidth <= NARROW_PX || root.scrollHeight <= innerHeight) return;
  }
}

/** The other views scroll. */
export function stopFitting(): void {
  fittedFor = "";
  document.documentElement.style.removeProperty("--scale");
}
