// Whether two boxes of text overprint, or come within `gap` pixels of each other on a line.
function meet(a, b, gap = 2) {
  return a.left < b.right + gap && b.left < a.right + gap && a.top < b.bottom - 2 && b.top < a.bottom - 2;
}

// Hide the map's names that would overprint at its present size. The more important are drawn first.
function declutter(plot) {
  if (plot.layout?.meta !== "map") return;
  const boxes = (selector) => [...plot.querySelectorAll(selector)].map((node) => [node, node.getBoundingClientRect()]);
  const frame = plot.querySelector(".nsewdrag, .bglayer .bg")?.getBoundingClientRect();
  const taken = boxes(".annotation-text").map(([, box]) => box);
  const traces = [...plot.querySelectorAll(".scatterlayer .trace")].reverse();
  for (const node of traces.flatMap((trace) => [...trace.querySelectorAll(".textpoint text")])) {
    const box = node.getBoundingClientRect();
    const cut = frame && (box.left < frame.left - 2 || box.right > frame.right + 2);
    const hidden = cut || taken.some((other) => meet(box, other));
    node.style.visibility = hidden ? "hidden" : "";
    if (!hidden) taken.push(box);
  }
}
