// Hide the map's names that would overprint at its present size. The more important are drawn first.
function declutter(plot) {
  if (plot.layout?.meta !== "map") return;
  const boxes = (selector) => [...plot.querySelectorAll(selector)].map((node) => [node, node.getBoundingClientRect()]);
  const frame = plot.querySelector(".nsewdrag, .bglayer .bg")?.getBoundingClientRect();
  const taken = boxes(".annotation-text").map(([, box]) => box);
  const traces = [...plot.querySelectorAll(".scatterlayer .trace")].reverse();
  const meet = (a, b) => a.left < b.right + 2 && b.left < a.right + 2 && a.top < b.bottom - 2 && b.top < a.bottom - 2;
  for (const node of traces.flatMap((trace) => [...trace.querySelectorAll(".textpoint text")])) {
    const box = node.getBoundingClientRect();
    const cut = frame && (box.left < frame.left - 2 || box.right > frame.right + 2);
    const hidden = cut || taken.some((other) => meet(box, other));
    node.style.visibility = hidden ? "hidden" : "";
    if (!hidden) taken.push(box);
  }
}
