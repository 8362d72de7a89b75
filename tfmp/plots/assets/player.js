// A film with its controls, in any element. It takes its colours and its type from the page round it.

// Seconds of the film to a second on screen.
const SPEEDS = [30, 60, 180, 600, 1800];

function element(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function lookOf(root) {
  const { color, fontFamily, fontSize } = getComputedStyle(root);
  const papers = [];
  for (let node = root; node; node = node.parentElement) papers.push(getComputedStyle(node).backgroundColor);
  // A slide is scaled as a whole, and its canvas must be as sharp as its text.
  const ratio = Math.max(2, (devicePixelRatio * root.getBoundingClientRect().width) / root.offsetWidth);
  const paper = papers.find((colour) => !colour.startsWith("rgba")) ?? "#ffffff";
  return { ink: color, paper, family: fontFamily, zoom: parseFloat(fontSize) / 15, ratio };
}

function sizedPen(canvas, width, height, { ratio }) {
  Object.assign(canvas, { width: Math.ceil(width * ratio), height: Math.ceil(height * ratio) });
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const pen = canvas.getContext("2d");
  pen.scale(ratio, ratio);
  return pen;
}

function describeDrone({ id, operator, departure, takeOff, airborne }) {
  const parts = takeOff > departure ? [`waits ${durationText(takeOff - departure)} on the ground`] : [];
  if (airborne >= 0.5) parts.push(`loses ${durationText(airborne)} in the air`);
  return `${id} (${operator}) ${parts.join(" and ") || "does not wait"}.`;
}

// `room()` gives the pixels of height that it may fill. `from` is the `state()` of a player that it follows on from.
function createPlayer(parent, data, { room, from, conditions = "" }) {
  const film = prepareFilm(data), root = element(parent, "div", { className: "tfmp-player" });
  const controls = element(root, "div", { className: "controls" });
  const playButton = element(controls, "button", { type: "button", className: "play" });
  const clock = element(controls, "span", { className: "clock" });
  const track = element(controls, "div", { className: "track" }), timeline = element(track, "canvas", { ariaHidden: "true" });
  const scrub = element(track, "input", { type: "range", min: film.first, max: film.last, step: "any", ariaLabel: "Time" });
  const speed = element(controls, "select", { ariaLabel: "Speed" });
  for (const value of SPEEDS) element(speed, "option", { value, textContent: `${value.toLocaleString("en")} ×` });
  const saveButton = element(controls, "button", { type: "button", textContent: "Save video" });
  const fullButton = element(controls, "button", { type: "button", className: "full", textContent: "Full screen", hidden: !document.fullscreenEnabled });
  const stage = element(root, "div", { className: "stage" }), canvas = element(stage, "canvas", { role: "img" });
  const status = element(stage, "div", { className: "status", role: "status" });
  const tip = element(stage, "div", { className: "tip", role: "tooltip", hidden: true });

  const follows = from?.id === film.id;
  let time = clamp(follows && from.chosen === film.chosen ? from.time : film.opening, film.first, film.last);
  let scene, pen, drawnFor, frame = null, picked = null, pointer = null, saving = null;
  speed.value = follows ? from.speed : SPEEDS.find((value) => value >= 60 && (film.last - film.first) / value < 150) ?? SPEEDS.at(-1);

  function point() {
    const target = pointer && scene.targetAt(...pointer);
    canvas.style.cursor = target?.mark ? "pointer" : "";
    tip.hidden = !target;
    if (!target) return;
    tip.textContent = target.drone ? describeDrone(target.drone) : target.mark[3];
    tip.style.left = `${clamp(target.x - tip.offsetWidth / 2, 0, scene.width - tip.offsetWidth)}px`;
    tip.style.top = `${target.y - tip.offsetHeight - 14}px`;
  }

  function show() {
    scrub.value = time;
    scrub.ariaValueText = clock.textContent = clockText(film, time);
    playButton.textContent = frame === null ? "Play" : "Pause";
    if (!scene) return;
    pen.clearRect(0, 0, scene.width + 1, scene.height + 1);
    scene.draw(pen, time, picked);
    canvas.ariaLabel = scene.captions.join(" ");
    point();
  }

  // Lays the film out again if its size, the theme or the size of type has changed.
  function refresh() {
    if (!root.offsetWidth) return;
    const look = lookOf(root), width = stage.clientWidth;
    const height = Math.floor((document.fullscreenElement === root ? innerHeight - 24 : room()) - controls.offsetHeight - 6);
    const wanted = JSON.stringify([look, width, height, track.clientWidth]);
    if (wanted === drawnFor) return;
    drawnFor = wanted;
    root.style.setProperty("--paper", look.paper);
    scene = new Scene(film, width, height, look);
    pen = sizedPen(canvas, width, scene.height, look);
    const size = [track.clientWidth, track.clientHeight];
    drawTimeline(sizedPen(timeline, ...size, look), film, ...size, look);
    show();
  }

  function seek(to, encounter = null) {
    [time, picked] = [clamp(to, film.first, film.last), encounter];
    status.textContent = encounter?.[3] ?? "";
    show();
  }

  function advance(before) {
    frame = requestAnimationFrame((now) => {
      time = Math.min(film.last, time + ((now - (before ?? now)) / 1000) * speed.value);
      time < film.last && root.isConnected ? advance(now) : (frame = null);
      show();
    });
  }

  function pause() {
    cancelAnimationFrame(frame);
    frame = null;
    show();
  }

  function play() {
    if (frame === null) advance();
    seek(time < film.last ? time : film.first);
  }

  async function save() {
    if (saving) return saving.abort();
    pause();
    saving = new AbortController();
    saveButton.style.width = `${saveButton.offsetWidth}px`;
    const progress = (part) => {
      saving.signal.throwIfAborted();
      saveButton.textContent = `Stop ${Math.floor(100 * part)}%`;
    };
    status.textContent = await saveVideo(film, { speed: +speed.value, family: scene.look.family, conditions, progress });
    [saving, saveButton.textContent, saveButton.style.width] = [null, "Save video", ""];
  }

  playButton.onclick = () => (frame === null ? play() : pause());
  saveButton.onclick = save;
  fullButton.onclick = () => (document.fullscreenElement === root ? document.exitFullscreen() : root.requestFullscreen());
  root.onfullscreenchange = refresh;
  scrub.oninput = () => seek(+scrub.value);
  canvas.onpointermove = canvas.onpointerdown = (event) => {
    pointer = [event.offsetX, event.offsetY];
    point();
  };
  canvas.onpointerleave = (event) => {
    if (event.pointerType !== "touch") pointer = null;
    point();
  };
  canvas.onclick = (event) => {
    const mark = scene.targetAt(event.offsetX, event.offsetY)?.mark;
    if (mark) pause();
    seek(mark?.[0] ?? time, mark);
  };
  // Laying out changes the player's own height, which an observer may not do while it is being called.
  const watcher = new ResizeObserver(() => requestAnimationFrame(refresh));
  for (const part of [stage, track]) watcher.observe(part);
  show();
  refresh();
  if (follows && from.playing) play();
  const state = () => ({ id: film.id, chosen: film.chosen, time, speed: speed.value, playing: frame !== null });
  return (root.player = { root, film, refresh, play, pause, seek, state, scene: () => scene });
}
