// The browser's half of learn/board.py. Streamlit calls it again whenever the board's data changes.
// A drone's waits are in minutes: first that on the ground, and then one for each sector of its route.

const SPARE_MINUTES = 4;
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);

function add(parent, className, text = "") {
  return parent.appendChild(Object.assign(document.createElement("div"), { className, textContent: text }));
}

function addRow(board, name, note = "") {
  const row = add(board, "row"), label = add(row, "label", name);
  if (note) add(label, "note", note);
  return add(row, "track");
}

// Make every row and bar once. Later they are only moved, so that they glide and keep the keyboard's focus.
function build(board, { drones, sectors }) {
  board.replaceChildren();
  const heading = add(board, "row heading");
  add(heading, "label", "Minute");
  board.axis = add(heading, "axis");
  board.droneTracks = drones.map((drone) => addRow(board, drone.name, drone.note));
  add(add(board, "row heading"), "label", "Sectors");
  board.sectorTracks = new Map(sectors.map((sector) => [sector, addRow(board, sector)]));
  board.grounds = board.droneTracks.map((track) => add(track, "ground"));
  board.visits = drones.flatMap((drone, d) => {
    board.droneTracks[d].style.setProperty("--colour", drone.colour);
    return drone.route.map(([sector, stay], k) => {
      const bars = [add(board.droneTracks[d], "bar"), add(board.sectorTracks.get(sector), "bar")];
      bars.forEach((bar, inSectorRow) => {
        bar.style.setProperty("--colour", drone.colour);
        add(bar, "name", inSectorRow ? drone.name : sector);
        bar.hold = add(bar, "hold");
        add(bar, "handle").title = `Drag to hold ${drone.name} in the air over ${sector}`;
        listen(board, bar, d, k);
      });
      Object.assign(bars[0], { role: "slider", ariaLabel: `${drone.name} over ${sector}`, ariaValueMin: 0 });
      bars[1].ariaHidden = "true";
      return { d, k, sector, stay, bars };
    });
  });
}

// Set one wait, as far as the maximum delay and the battery allow. It may always fall.
function setWait(board, d, index, minutes) {
  const { drones, maxDelay } = board.component.data, waits = board.waits[d];
  const battery = index ? (drones[d].battery ?? Infinity) - sum(waits.slice(1)) : Infinity;
  const spare = Math.max(0, Math.min(maxDelay - sum(waits), battery));
  waits[index] = Math.max(0, Math.min(minutes, waits[index] + spare));
  draw(board);
}

function send(board) {
  board.unanswered = `${Date.now()}-${Math.random()}`;
  const move = { id: board.unanswered, puzzle: board.component.data.puzzle, waits: structuredClone(board.waits) };
  board.component.setStateValue("move", move);
}

function listen(board, bar, d, k) {
  bar.onpointerdown = (down) => {
    if (!board.component.data.editable || down.button) return;
    const index = down.target.matches(".handle") ? k + 1 : 0, before = board.waits[d][index];
    const pixelsPerMinute = bar.parentElement.clientWidth / board.span;
    board.dragging = true;
    bar.setPointerCapture(down.pointerId);
    bar.onpointermove = (move) =>
      setWait(board, d, index, before + Math.round((move.clientX - down.clientX) / pixelsPerMinute));
    bar.onlostpointercapture = () => {
      board.dragging = bar.onpointermove = null;
      draw(board);
      if (board.waits[d][index] !== before) send(board);
    };
  };
  bar.onkeydown = (event) => {
    const change = { ArrowRight: 1, ArrowLeft: -1, ArrowUp: 1, ArrowDown: -1 }[event.key];
    if (!change || event.altKey || !board.component.data.editable) return;
    event.preventDefault();
    event.stopPropagation();
    const index = event.key === "ArrowUp" || event.key === "ArrowDown" ? k + 1 : 0, before = board.waits[d][index];
    setWait(board, d, index, before + change);
    if (board.waits[d][index] !== before) send(board);
  };
}

function place(board, element, start, end) {
  element.style.left = `${(100 * start) / board.span}%`;
  element.style.width = `${(100 * (end - start)) / board.span}%`;
}

// Drones that are in a sector together lie one under the other. Others fill the row's height.
function stack(visits) {
  let group = [], laneEnds = [];
  const close = () => group.forEach(({ bars }) => bars[1].style.setProperty("--lanes", laneEnds.length));
  for (const visit of [...visits].sort((a, b) => a.start - b.start)) {
    if (laneEnds.every((end) => end <= visit.start)) {
      close();
      [group, laneEnds] = [[], []];
    }
    const free = laneEnds.findIndex((end) => end <= visit.start), lane = free < 0 ? laneEnds.length : free;
    laneEnds[lane] = visit.end;
    visit.bars[1].style.setProperty("--lane", lane);
    group.push(visit);
  }
  close();
}

function markClashes(board, track, visits) {
  let mark = null, since = 0;
  for (let minute = 0; minute < board.span; minute++) {
    const there = visits.filter(({ start, end }) => start <= minute && minute < end);
    if (there.length <= board.component.data.room) {
      mark = null;
      continue;
    }
    if (!mark) [mark, since] = [add(track, "clash"), minute];
    place(board, mark, since, minute + 1);
    there.forEach(({ bars }) => bars[0].classList.add("clashing"));
  }
}

function draw(board) {
  const { drones, editable, maxDelay } = board.component.data;
  const flown = (route) => sum(route.map(([, stay]) => stay));
  const ends = drones.map((drone, d) => drone.departure + flown(drone.route) + Math.max(SPARE_MINUTES, sum(board.waits[d])));
  if (!board.dragging) board.span = Math.max(...ends); // The scale must not change under the pointer.
  board.style.setProperty("--span", board.span);
  board.classList.toggle("editable", editable);
  board.axis.replaceChildren();
  for (let minute = 0; minute < board.span; minute++) place(board, add(board.axis, "tick", minute), minute, minute + 1);
  drones.forEach(({ departure }, d) => {
    const [wait] = board.waits[d];
    place(board, board.grounds[d], departure, departure + wait);
    board.grounds[d].textContent = wait > 2 ? `${wait} min on the ground` : wait ? `${wait} min` : "";
    board.grounds[d].classList.toggle("none", !wait);
  });
  for (const visit of board.visits) {
    const { d, k, stay, bars } = visit, waits = board.waits[d], held = waits[k + 1];
    visit.start = drones[d].departure + flown(drones[d].route.slice(0, k)) + sum(waits.slice(0, k + 1));
    visit.end = visit.start + stay + held;
    for (const bar of bars) {
      place(board, bar, visit.start, visit.end);
      bar.hold.style.width = `${(100 * held) / (stay + held)}%`;
    }
    bars[0].hold.textContent = held ? `${held} min` : "";
    bars[0].classList.remove("clashing");
    Object.assign(bars[0], {
      tabIndex: editable ? 0 : -1,
      ariaReadOnly: !editable,
      ariaValueNow: waits[0],
      ariaValueMax: maxDelay,
      ariaValueText: `${waits[0]} min on the ground, and ${held} min in the air here`,
    });
  }
  board.querySelectorAll(".clash").forEach((mark) => mark.remove());
  for (const [sector, track] of board.sectorTracks) {
    const visits = board.visits.filter((visit) => visit.sector === sector);
    stack(visits);
    markClashes(board, track, visits);
  }
}

export default function (component) {
  const { data, parentElement } = component;
  const board = parentElement.querySelector(".tfmp-board") ?? add(parentElement, "tfmp-board");
  const shape = JSON.stringify([data.puzzle, data.drones]);
  board.component = component;
  if (board.shape !== shape) {
    Object.assign(board, { shape, unanswered: null, dragging: null });
    build(board, data);
  }
  if (data.lastMove === board.unanswered || !data.editable) board.unanswered = null;
  if (!board.unanswered && !board.dragging) board.waits = structuredClone(data.waits);
  draw(board);
}
