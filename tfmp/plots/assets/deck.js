// Slides (see io/slide.py), shown one at a time. All are drawn beforehand, so a step only changes which is seen.
// A slide has a fixed size and is scaled as a whole, so it looks the same on any screen and on paper.

const SLIDE = { width: 1280, height: 720 };
// A slide's words are as large as fits, within these sizes in pixels.
const WORD_SIZES = { claim: [46, 22], question: [68, 24], conditions: [17, 11] };
// A chart's type is this many times that on a page.
const CHART_ZOOM = 1.8, MAP_ZOOM = 1.3;
// In that type, a longer title would not fit beside the vertical axis.
const UPRIGHT_LETTERS = 28;
const STEPS = { ArrowRight: 1, ArrowDown: 1, PageDown: 1, " ": 1, ArrowLeft: -1, ArrowUp: -1, PageUp: -1 };

function createSlide(parent) {
  const node = element(parent, "section", { className: "slide" });
  const parts = { claim: "h2", picture: "div", question: "p", conditions: "p" };
  for (const [className, tag] of Object.entries(parts)) node[className] = element(node, tag, { className });
  return node;
}

function fitWords(box, [most, least]) {
  if (box.fitted === box.textContent) return;
  box.fitted = box.textContent;
  box.style.overflow = "";
  for (let size = most; size >= least; size -= 2) {
    box.style.fontSize = `${size}px`;
    if (box.scrollHeight <= box.clientHeight + size / 6) return;
  }
  box.style.overflow = "hidden";
}

function inTwoLines(text) {
  const space = text.indexOf(" ", text.length / 2 - 4);
  return space < 0 ? text : `${text.slice(0, space)}<br>${text.slice(space + 1)}`;
}

async function drawFigure(Plotly, { picture }, figure) {
  const { data, layout } = structuredClone(figure), theme = template(picture, "#ffffff");
  const zoom = layout.meta === "map" ? MAP_ZOOM : CHART_ZOOM, plot = picture.firstChild ?? element(picture, "div");
  enlarge([data, layout, theme], zoom);
  for (const side of "lrtb") if (layout.margin?.[side]) layout.margin[side] *= zoom;
  for (const note of layout.annotations ?? []) if (note.yshift) note.yshift *= zoom;
  for (const { marker } of layout.meta === "map" ? [] : data) if (typeof marker?.size === "number") marker.size *= 1.5;
  const upright = layout.yaxis?.title;
  if (upright?.text?.length > UPRIGHT_LETTERS && !upright.text.includes("<br>")) upright.text = inTwoLines(upright.text);
  const size = { width: picture.clientWidth, height: picture.clientHeight };
  await Plotly.react(plot, data, { ...layout, ...size, template: theme, dragmode: false }, { displayModeBar: false });
  declutter(plot);
}

class Deck {
  // `plotly` is a promise of the library. `actions` has more buttons for the bar, by their labels.
  constructor(parent, plotly, actions = {}) {
    Object.assign(this, { plotly, slides: [], nodes: new Map(), index: 0, revealed: false, showing: true, onstep() {} });
    this.root = element(parent, "div", { className: "tfmp-deck", tabIndex: -1 });
    const bar = element(this.root, "div", { className: "bar" });
    this.counter = element(bar, "span", { role: "status" });
    for (const [textContent, onclick] of Object.entries({ Previous: () => this.step(-1), Next: () => this.step(1), ...actions })) {
      element(bar, "button", { type: "button", textContent, onclick });
    }
    new ResizeObserver(() => {
      const fit = Math.min(this.root.clientWidth / SLIDE.width, this.root.clientHeight / SLIDE.height);
      if (fit) this.root.style.setProperty("--fit", fit);
    }).observe(this.root);
  }

  // Takes new or changed slides. The promise is kept once they are all drawn.
  setSlides(slides) {
    const current = this.slides[this.index]?.id;
    this.slides = slides;
    for (const [id, node] of this.nodes) {
      if (slides.some((slide) => slide.id === id)) continue;
      node.player?.pause();
      node.remove();
      this.nodes.delete(id);
    }
    for (const slide of slides) {
      if (!this.nodes.has(slide.id)) this.nodes.set(slide.id, createSlide(this.root));
      const node = this.nodes.get(slide.id);
      for (const part in WORD_SIZES) node[part].textContent = slide[part];
      node.dataset.kind = slide.film ? "film" : slide.figure?.layout.meta === "map" ? "map" : "chart";
    }
    const moved = slides.findIndex((slide) => slide.id === current);
    this.go(moved < 0 ? this.index : moved, this.revealed);
    return (this.drawn = Promise.resolve(this.drawn).then(() => this.drawAll()));
  }

  async drawAll() {
    this.root.ariaBusy = "true";
    for (const slide of [...this.slides.slice(this.index), ...this.slides.slice(0, this.index)]) {
      const node = this.nodes.get(slide.id);
      if (!node?.offsetWidth || !(slide.film || slide.figure)) continue;
      try {
        await this.draw(node, slide);
      } catch {
        node.picture.textContent = "This slide's picture is damaged and cannot be drawn.";
      }
    }
    this.root.ariaBusy = "false";
  }

  async draw(node, slide) {
    for (const [part, sizes] of Object.entries(WORD_SIZES)) fitWords(node[part], sizes);
    if (node.drawnHeight === node.picture.clientHeight) return;
    node.drawnHeight = node.picture.clientHeight;
    if (slide.figure) await drawFigure(await this.plotly, node, slide.figure);
    else if (node.player) node.player.refresh();
    else node.player = createPlayer(node.picture, slide.film, { room: () => node.picture.clientHeight, conditions: slide.conditions });
    await breathe();
  }

  go(index, revealed = false) {
    this.index = clamp(index, 0, this.slides.length - 1);
    this.revealed = revealed;
    this.slides.forEach((slide, k) => {
      const node = this.nodes.get(slide.id), current = k === this.index;
      const held = current && this.showing && slide.held_back && !revealed, running = current && this.showing && !held;
      node.classList.toggle("current", current);
      node.classList.toggle("held", held);
      node.inert = !current;
      // A film plays by itself, since a clicker cannot press Play, and goes back to its own moment when it is left.
      if (node.player && running !== Boolean(node.running)) {
        node.running = running;
        node.player.pause();
        node.player.seek(slide.film.opening);
        if (running && !matchMedia("(prefers-reduced-motion)").matches) node.player.play();
      }
    });
    this.counter.textContent = `${this.index + 1} of ${this.slides.length}`;
    this.onstep();
  }

  step(by) {
    const holds = this.showing && this.slides[this.index]?.held_back;
    if (holds && this.revealed === by < 0) this.go(this.index, by > 0);
    else if (this.slides[this.index + by]) this.go(this.index + by, by < 0);
  }

  // Arrow keys, and the Page Up and Page Down that a clicker sends. A control with the focus keeps its own keys.
  press(event) {
    const { key, target } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (!key.startsWith("Page") && target.matches(key === " " ? "button, input, select" : "input, select")) return;
    if (Object.hasOwn(STEPS, key)) this.step(STEPS[key]);
    else if (key === "Home" || key === "End") this.go(key === "Home" ? 0 : this.slides.length - 1);
    else if (key !== "F5") return; // A clicker's "start" button sends F5, which would reload the page.
    event.preventDefault();
    this.root.focus();
  }
}
