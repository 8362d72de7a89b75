// The browser's half of charts.py. Streamlit calls it again whenever a chart's data changes.

const USUAL_FONT = 15, PHONE = 640, PHONE_FONT = 13;
const FULL_SCREEN = {
  name: "Full screen",
  icon: { width: 24, height: 24, path: "M2 2h8v3H5v5H2zM14 2h8v8h-3V5h-5zM2 14h3v5h5v3H2zM19 14h3v8h-8v-3h5z" },
  click: (plot) => (document.fullscreenElement ? document.exitFullscreen() : plot.requestFullscreen()),
};

function draw(Plotly, plot) {
  const { figure, image, selectable } = plot.wanted.data;
  const theme = template(plot, getComputedStyle(plot.closest(".stApp")).backgroundColor);
  const width = plot.clientWidth, height = plot.clientHeight;
  // Charts' type follows the page's, which presenting enlarges. On a phone the buttons would cover the data.
  const scale = parseFloat(getComputedStyle(document.documentElement).fontSize) / USUAL_FONT;
  const buttons = innerWidth < PHONE ? false : "hover";
  const look = JSON.stringify([theme, width, height, image, selectable, scale, buttons]);
  if (!width || (figure === plot.drawn?.figure && look === plot.drawn.look)) return;
  const restyled = plot.drawn && look !== plot.drawn.look;
  plot.drawn = { figure, look };
  const { data, layout } = JSON.parse(figure);
  // Large labels would run off a phone's screen.
  if (!buttons) layout.annotations?.forEach(({ font }) => font?.size > PHONE_FONT && (font.size = PHONE_FONT));
  if (scale !== 1) enlarge([data, layout, theme], scale);
  return Plotly.react(
    plot,
    data,
    { ...layout, width, height, template: theme, clickmode: selectable ? "event+select" : "event" },
    {
      displaylogo: false,
      displayModeBar: buttons,
      showSendToCloud: false,
      toImageButtonOptions: image,
      modeBarButtonsToAdd: [FULL_SCREEN],
      modeBarButtonsToRemove: ["autoScale2d", "zoomIn2d", "zoomOut2d", ...(selectable ? [] : ["select2d", "lasso2d"])],
    },
    // When a new size changes a legend's number of rows, Plotly leaves it where the old margin put it.
  ).then(() => restyled && Plotly.redraw(plot));
}

// "Add to talk" stands in the top right corner, unless it would touch words there and not in the bottom one.
function placeButton(plot) {
  const words = [...plot.querySelectorAll(".legend .legendtext, .annotation-text, .colorbar, .xtitle, .xtick text")];
  const touches = (low) => {
    plot.keep.classList.toggle("low", low);
    const box = plot.keep.getBoundingClientRect();
    return words.some((node) => meet(box, node.getBoundingClientRect(), 6));
  };
  if (touches(false) && touches(true)) plot.keep.classList.remove("low");
}

function tidy(plot) {
  declutter(plot);
  placeButton(plot);
}

function listen(plot) {
  const customdata = (event) => (event?.points ?? []).map((point) => point.customdata).filter(Boolean);
  const select = (event) => plot.wanted.setStateValue("selected", customdata(event));
  plot.on("plotly_selected", (event) => event && select(event));
  plot.on("plotly_afterplot", () => tidy(plot));
  plot.on("plotly_relayout", () => (plot.zoomed = true));
  plot.on("plotly_deselect", () => select());
  plot.on("plotly_click", (event) => {
    const [point] = customdata(event);
    if (point && plot.wanted.data.clickable) plot.wanted.setTriggerValue("clicked", point);
  });
}

// A chart below the window's edge waits for this, so that those in view are shown first.
function afterNextPaint() {
  return new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
}

// The ranges of the axes, if the user has zoomed or panned.
function zoomOf(plot) {
  const axes = Object.entries(plot.zoomed ? plot.layout : {}).filter(([name, axis]) => /^[xy]axis/.test(name) && !axis.autorange);
  return Object.fromEntries(axes.map(([name, axis]) => [name, axis.range]));
}

function create(parent) {
  const plot = parent.appendChild(document.createElement("div"));
  plot.className = "chart";
  plot.style.height = "100%";
  plot.keep = keepButton(parent, () => plot.wanted.setTriggerValue("keep", { ranges: zoomOf(plot) }));
  plot.refresh = async () => {
    plot.ariaBusy = "true";
    const Plotly = await window.tfmpPlotly;
    if (plot.getBoundingClientRect().top > innerHeight) await afterNextPaint();
    if (!plot.isConnected) {
      watchers.forEach((watcher) => watcher.disconnect());
      return Plotly.purge(plot);
    }
    const fresh = !plot.on, drawing = draw(Plotly, plot);
    if (fresh && drawing) listen(plot);
    await drawing;
    if (drawing) tidy(plot);
    plot.ariaBusy = "false";
  };
  // A new size, its removal from the page, a switch between light and dark, and larger type.
  const watchers = [new ResizeObserver(plot.refresh), new MutationObserver(plot.refresh)];
  watchers[0].observe(plot);
  watchers[1].observe(parent.closest(".stApp"), { attributeFilter: ["class"] });
  watchers[1].observe(document.documentElement, { attributeFilter: ["class", "style"] });
  return plot;
}

export default function (component) {
  const plot = component.parentElement.querySelector(".chart") ?? create(component.parentElement);
  plot.wanted = component;
  const { claim } = component.data;
  Object.assign(plot.keep, { hidden: !claim, title: `Keep this view as a slide: ${claim}` });
  plot.refresh();
}
