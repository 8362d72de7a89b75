// The browser's half of talk/window.py: the list of slides to edit, beside the deck that shows them.
// It lies over whichever page is open, and needs the server only to store an edit or to open a live page.

const TALK_ICON = "M7 4h14v11H7zM3 8v11h14";
const HINT = "Press “Add to talk” on any chart, map or playback. It becomes a slide here, and keeps its figures whatever you change later.";

function press(parent, textContent, onclick, more = {}) {
  return element(parent, "button", { type: "button", textContent, onclick, ...more });
}

class TalkWindow {
  constructor(app) {
    Object.assign(this, { app, outline: [], pictures: new Map(), removed: [], unanswered: null });
    this.dialog = element(app, "dialog", { className: "tfmp-talk", ariaLabel: "Talk" });
    const editor = element(this.dialog, "div", { className: "editor" }), top = element(editor, "div", { className: "row" });
    element(top, "h2", { textContent: "Talk" });
    this.start = press(top, "Start", () => this.show(0), { className: "primary", title: "Arrow keys or a clicker step through it" });
    this.download = press(top, "Download", () => this.ask("download"), { title: "One HTML file that needs no network, and prints a slide to a page" });
    press(top, "Close", () => this.dialog.close());
    this.hint = element(editor, "p", { textContent: HINT });
    this.list = element(editor, "ol");
    const foot = element(editor, "div", { className: "row" });
    this.demo = press(foot, "", () => this.ask("demo"));
    this.undo = press(foot, "Undo remove", () => this.restore(), { hidden: true });
    this.news = element(editor, "p", { role: "status" });
    this.deck = new Deck(this.dialog, window.tfmpPlotly, { "Live page": () => this.visit(), "End": () => this.edit() });
    this.deck.showing = false;
    this.deck.onstep = () => [...this.list.children].forEach((item, k) => (item.ariaCurrent = k === this.deck.index));
    this.back = press(app, "", () => this.comeBack(), { className: "tfmp-back", hidden: true });
    this.listen();
    this.joinToolbar();
  }

  joinToolbar() {
    const bar = this.app.querySelector(".tfmp-toolbar");
    if (!bar) return setTimeout(() => this.joinToolbar(), 50);
    this.opener = press(bar, "", () => this.edit());
    this.opener.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${TALK_ICON}"/></svg><span></span>`;
    this.relabel();
  }

  relabel() {
    const { length } = this.outline;
    if (this.opener) this.opener.ariaLabel = this.opener.lastChild.textContent = length ? `Talk (${length})` : "Talk";
    this.start.disabled = this.download.disabled = !length;
    this.hint.hidden = length > 0;
    this.undo.hidden = !this.removed.length;
  }

  listen() {
    const { dialog, deck } = this;
    dialog.onkeydown = (event) => {
      event.stopPropagation(); // Streamlit has keys of its own.
      if (!deck.showing) return;
      if (event.key === "Escape") {
        event.preventDefault();
        this.edit();
      } else if (event.key.toLowerCase() === "l" && !event.ctrlKey && !event.metaKey) this.visit();
      else deck.press(event);
    };
    dialog.onclose = () => dialog.open || this.setShowing(false);
    deck.root.onfullscreenchange = () => {
      // Full screen takes a moment to begin, and the talk may have been left by then.
      if (document.fullscreenElement === deck.root && !deck.showing) document.exitFullscreen();
      else if (!document.fullscreenElement && deck.showing && dialog.open) this.edit();
    };
    // From a live page, the clicker leads back to the talk.
    addEventListener("keydown", (event) => {
      if (this.back.hidden || !event.key?.startsWith("Page")) return;
      event.preventDefault();
      event.stopPropagation();
      this.comeBack();
    }, true);
  }

  setShowing(showing, index = this.deck.index, revealed = false) {
    this.dialog.classList.toggle("showing", (this.deck.showing = showing));
    this.deck.go(index, revealed);
    if (!showing && document.fullscreenElement === this.deck.root) document.exitFullscreen();
  }

  open() {
    const { backgroundColor, color } = getComputedStyle(this.app);
    Object.assign(this.dialog.style, { backgroundColor, color });
    this.back.hidden = true;
    if (!this.dialog.open) this.dialog.showModal();
    this.redraw();
  }

  edit() {
    this.setShowing(false);
    this.open();
    this.start.focus();
  }

  show(index, revealed = false) {
    this.open();
    this.setShowing(true, index, revealed);
    this.deck.root.focus();
    this.deck.root.requestFullscreen?.().catch(() => {}); // Without it the slides still fill the window.
  }

  visit() {
    const { index, revealed, slides } = this.deck;
    this.ask("visit", slides[index].id);
    this.comeBack = () => this.show(index, revealed);
    Object.assign(this.back, { hidden: false, textContent: `Back to slide ${index + 1}`, title: "Or press the clicker" });
    this.dialog.close();
    this.setShowing(false);
  }

  ask(action, value = true) {
    this.component.setTriggerValue(action, value);
  }

  redraw() {
    const { deck } = this, slides = this.outline.map((slide) => ({ ...slide, ...this.pictures.get(slide.id) }));
    deck.setSlides(slides).then(() => deck.go(deck.index, deck.revealed));
  }

  // Each edit sends the whole outline, so one that the next overtakes is not lost.
  store() {
    this.unanswered = `${Date.now()}-${Math.random()}`;
    const edit = { id: this.unanswered, slides: this.outline, removed: this.removed.map(([slide]) => slide.id) };
    this.component.setStateValue("edit", structuredClone(edit));
    this.relabel();
    this.redraw();
  }

  move(slide, to, label) {
    this.outline.splice(this.outline.indexOf(slide), 1);
    this.outline.splice(to, 0, slide);
    this.store();
    this.fillList();
    const item = this.list.children[to];
    (item.querySelector(`[title="${label}"]:enabled`) ?? item.querySelector("textarea")).focus();
  }

  remove(slide) {
    const place = this.outline.indexOf(slide);
    this.removed.push([...this.outline.splice(place, 1), place]);
    this.store();
    this.fillList();
    this.undo.focus();
  }

  restore() {
    const [slide, place] = this.removed.pop();
    this.outline.splice(place, 0, slide);
    this.store();
    this.fillList();
  }

  fillList() {
    this.list.replaceChildren();
    this.outline.forEach((slide, k) => this.addItem(slide, k));
    this.deck.onstep();
  }

  addItem(slide, k) {
    const item = element(this.list, "li"), of = `slide ${k + 1}`;
    for (const type of ["focusin", "pointerdown"]) item.addEventListener(type, () => this.deck.go(k));
    const field = (tag, name, ariaLabel) => {
      const box = element(item, tag, { value: slide[name], maxLength: this.component.data.mostLetters, ariaLabel });
      box.oninput = () => {
        slide[name] = box.value;
        this.redraw();
      };
      box.onchange = () => this.store();
      return box;
    };
    field("textarea", "claim", `Claim of ${of}`);
    const question = Object.assign(field("input", "question", `Question of ${of}`), { hidden: !slide.held_back });
    const row = element(item, "div", { className: "row" });
    const hold = element(row, "label", { title: "Shows only a question until the next key press, so that the room can guess" });
    element(hold, "input", { type: "checkbox", checked: slide.held_back }).onchange = ({ target }) => {
      question.hidden = !(slide.held_back = target.checked);
      this.store();
    };
    hold.append(" Hold back the answer");
    for (const [arrow, title, to] of [["↑", "Move up", k - 1], ["↓", "Move down", k + 1]]) {
      press(row, arrow, () => this.move(slide, to, title), { title, ariaLabel: `${title} ${of}`, disabled: !this.outline[to] });
    }
    press(row, "Show", () => this.show(k), { ariaLabel: `Show from ${of}` });
    press(row, "Remove", () => this.remove(slide), { ariaLabel: `Remove ${of}` });
  }

  update(component) {
    const { outline, pictures, answered, demo, news } = (this.component = component).data;
    const arrived = Object.entries(pictures).filter(([id]) => !this.pictures.has(id));
    for (const [id, picture] of arrived) this.pictures.set(id, JSON.parse(picture));
    if (answered === this.unanswered) this.unanswered = null;
    // The server's outline is taken only when it is news, so that it undoes nothing that is being typed.
    const text = JSON.stringify(outline), differs = !this.unanswered && text !== this.heard && text !== JSON.stringify(this.outline);
    if (!this.unanswered) this.heard = text;
    const typing = this.list.contains(document.activeElement) && document.activeElement.matches("textarea, input:not([type])");
    if (differs && typing) this.heard = null;
    else if (differs) {
      this.outline = JSON.parse(text);
      this.fillList();
    }
    if (differs || arrived.length) this.redraw();
    // A picture is sent once. The run that carried it may have been cut short.
    const missing = outline.map(({ id }) => id).filter((id) => !this.pictures.has(id));
    if (missing.length) this.ask("missing", missing);
    this.demo.textContent = demo ? "Stop making the demo" : "Add the ten-minute demo";
    this.news.textContent = news;
    this.relabel();
  }
}

export default function (component) {
  const app = component.parentElement.closest(".stApp");
  (app.talk ??= new TalkWindow(app)).update(component);
}
