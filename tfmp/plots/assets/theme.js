// The colour and type round a chart, as a Plotly template. `paper` is opaque so that saved images can be read.
function template(plot, paper) {
  const { color, fontFamily } = getComputedStyle(plot);
  const grey = "#8A8F98";
  const axis = () => ({ tickfont: { size: 12 }, title: { font: { size: 13 } }, ticklabelstandoff: 4 });
  return {
    layout: {
      font: { color, family: fontFamily, size: 12 },
      title: { x: 0, xref: "paper", font: { weight: 600 } },
      legend: { font: { size: 12 } },
      paper_bgcolor: paper,
      plot_bgcolor: paper,
      hoverlabel: { bgcolor: paper, bordercolor: grey, font: { color, family: fontFamily } },
      modebar: { bgcolor: paper, color: grey, activecolor: color },
      xaxis: axis(),
      yaxis: axis(),
    },
  };
}

// Every size under a key such as "font" or "tickfont", multiplied.
function enlarge(part, scale) {
  for (const [key, value] of Object.entries(part)) {
    if (value === null || typeof value !== "object") continue;
    if (!key.endsWith("font")) enlarge(value, scale);
    else if (Array.isArray(value.size)) value.size = value.size.map((size) => size * scale);
    else if (typeof value.size === "number") value.size *= scale;
  }
}
