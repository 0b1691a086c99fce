// MathJax 3 cannot break lines, so shrink a display that is wider than its column.
// Below this scale it would be hard to read, and it scrolls instead.
const SMALLEST_EQUATION = 0.68;

function fitEquations(boxes) {
  for (const box of boxes) box.firstElementChild.style.fontSize = "";
  const scales = boxes.map((box) => box.clientWidth / box.scrollWidth);
  boxes.forEach((box, i) => {
    if (!(scales[i] < 1)) return;
    box.firstElementChild.style.fontSize = `${Math.max(0.98 * scales[i], SMALLEST_EQUATION)}em`;
    if (scales[i] < SMALLEST_EQUATION) box.tabIndex = 0;
  });
}

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const widths = new WeakMap();
  const observer = new ResizeObserver((entries) => {
    const changed = entries.filter((e) => widths.get(e.target) !== e.contentRect.width);
    for (const entry of changed) widths.set(entry.target, entry.contentRect.width);
    requestAnimationFrame(() => fitEquations(changed.map((entry) => entry.target)));
  });
  document.querySelectorAll("div.math > mjx-container").forEach((box) => observer.observe(box));
});
