// Draws `data` (see playback.py). Time is in steps, positions are in cells, and sizes are in CSS pixels.
const byId = (id) => document.getElementById(id);
const RED = "#e5383b", GREY = "#8a8f98", INK = data.dark ? "#e6e9ef" : "#30333d";
const PAPER = data.dark ? "#11161d" : "#fff";
let scale = 1, zoom = 1, ground = null, picked = null;
const toX = (x) => x * scale, toY = (y) => (data.rows - y) * scale;
const font = (size, weight = "") => `${weight} ${size * zoom}px system-ui, sans-serif`;
const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const cellOf = (sector) => /^x(\d+)y(\d+)z(\d+)$/.exec(sector)?.slice(1).map(Number);
document.documentElement.classList.toggle("dark", data.dark);

const views = {
  requested: data.flights.map((f) => ({ ...f, route: f.filed, takeOff: f.departure, rerouted: false })),
  solved: data.flights.map((f) => ({ ...f, route: f.solved ?? f.filed })),
};

function capacityAt(sector, time) {
  const pieces = data.changes[sector];
  return pieces ? pieces[1][pieces[0].findLastIndex((start) => start <= time)] : data.capacity;
}

// Where a flight is on its flown track, which is straight between its points; null before and after it.
function locate({ route, takeOff }, time) {
  const since = time - takeOff, k = route.t.findLastIndex((t) => t <= since);
  if (k < 0 || k === route.t.length - 1) return null;
  const part = (since - route.t[k]) / (route.t[k + 1] - route.t[k]);
  const between = (values) => values[k] + (values[k + 1] - values[k]) * part;
  const still = [route.x, route.y, route.z].every((values) => values[k] === values[k + 1]);
  const layer = between(route.z);
  return { x: toX(between(route.x)), y: toY(between(route.y)), layer, holding: still && layer > 0 };
}

function sectorAt({ route, takeOff }, time) {
  return route.sectors[route.entries.findLastIndex((entry) => takeOff + entry <= time)];
}

function trace(pen, points, style) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, style);
}

function ring(pen, x, y, radius, colour) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).stroke();
}

// A disc in the lowest layer, a triangle above it, and a star for priority.
function drone(pen, { flight, layer, x, y }, size) {
  const [corners, full] = flight.priority ? [10, 10] : layer >= 1 ? [3, 7.5] : [16, 5];
  const radius = full * size;
  const points = Array.from({ length: corners }, (_, k) => {
    const reach = flight.priority && k % 2 ? 0.45 * radius : radius, angle = (2 * Math.PI * k) / corners;
    return [x + reach * Math.sin(angle), y - reach * Math.cos(angle)];
  });
  trace(pen, points, { fillStyle: flight.colour, strokeStyle: flight.priority ? INK : PAPER, lineWidth: 2 * size });
  pen.closePath();
  pen.stroke();
  pen.fill();
}

function cross(pen, x, y, radius) {
  pen.beginPath();
  for (const side of [-radius, radius]) {
    pen.moveTo(x - side, y - radius);
    pen.lineTo(x + side, y + radius);
  }
  Object.assign(pen, { strokeStyle: data.encounterColour, lineWidth: radius / 2 }).stroke();
}

// An encounter is ringed while it happens, and leaves a cross behind, which fades after an hour.
function drawEncounters(pen, name, time) {
  const { marks } = data.encounters[name], radius = (marks.length > 200 ? 2 : 4) * zoom;
  for (const mark of marks) {
    const [when, x, y] = mark, now = Math.abs(time - when) * data.stepMinutes < 0.25;
    pen.globalAlpha = (time - when) * data.stepMinutes > 60 ? 0.2 : 1;
    if (when <= time || now) cross(pen, toX(x), toY(y), radius);
    pen.globalAlpha = 1;
    if (now || mark === picked) ring(pen, toX(x), toY(y), 3.5 * radius, data.encounterColour);
  }
}

// The encounter that has happened nearest to the pointer, if one is within a finger's width.
function encounterAt(name, { offsetX, offsetY }) {
  const distance = ([, x, y]) => Math.hypot(toX(x) - offsetX, toY(y) - offsetY);
  const shown = data.encounters[name].marks.filter(([when]) => (when - scrub.value) * data.stepMinutes < 0.25);
  return shown.filter((mark) => distance(mark) < 14).sort((a, b) => distance(a) - distance(b))[0];
}

function shade(pen, sector, colour) {
  const cell = cellOf(sector);
  pen.fillStyle = colour;
  if (cell) pen.fillRect(toX(cell[0]), toY(cell[1] + 1), scale, scale);
}

// What never moves is drawn once for each size of the window.
function drawGround(pen) {
  const path = (points, style) => trace(pen, points.map(([x, y]) => [toX(x), toY(y)]), style);
  const width = toX(data.columns), height = toY(0), every = Math.ceil(8 / scale);
  for (const [fillStyle, ring] of data.fills) {
    path(ring, { fillStyle });
    pen.fill();
  }
  for (const [strokeStyle, lineWidth, line] of data.strokes) {
    path(line, { strokeStyle, lineWidth, lineJoin: "round" });
    pen.stroke();
  }
  for (const circle of data.hubs) {
    path(circle, { fillStyle: "rgba(138,143,152,.2)", strokeStyle: GREY, lineWidth: 1 });
    pen.fill();
    pen.stroke();
  }
  pen.fillStyle = "rgba(138,143,152,.12)";
  for (let x = 0; x <= data.columns; x += every) pen.fillRect(toX(x), 0, 1, height);
  for (let y = 0; y <= data.rows; y += every) pen.fillRect(0, toY(y), width, 1);
  Object.assign(pen, { font: font(11), fillStyle: data.dark ? "#aab0ba" : "#60656f" });
  pen.fillRect(8, height - 10, toX(data.bar[0]), 3);
  pen.fillText(data.bar[1], 8, height - 14);
  const taken = [[0, height - 26, toX(data.bar[0]) + 12, height]];
  for (const [x, y] of pads.size > 20 ? [] : pads.values()) taken.push([toX(x) - 8, toY(y) - 8, toX(x) + 8, toY(y) + 8]);
  for (const [name, x, y] of data.places) {
    const size = pen.measureText(name).width, left = Math.max(2, Math.min(width - size - 2, toX(x) - size / 2));
    const free = (top) => top > 0 && top + 13 * zoom < height
      && !taken.some(([a, b, c, d]) => left - 3 < c && a < left + size + 3 && top < d && b < top + 13 * zoom);
    const top = [-6, -22, 9].map((shift) => toY(y) + shift * zoom).find(free);
    if (top === undefined) continue;
    taken.push([left, top, left + size, top + 13 * zoom]);
    pen.fillText(name, left, top + 10 * zoom);
  }
}

// A pad may lie on the corner of its sector. The drones that overload a sector are drawn inside its square,
// side by side, so that each can be counted.
function gather(dots, sector) {
  const [column, row] = cellOf(sector) ?? [], gap = Math.min(10 * zoom, scale / 2.5);
  if (column === undefined) return;
  const inside = (value, low) => Math.max(low + gap / 2, Math.min(low + scale - gap / 2, value));
  dots.forEach((dot, count) => {
    const { x, y } = dot;
    for (let turn = 0; turn < 18; turn++) {
      const reach = gap * Math.ceil(turn / 6) * 1.1;
      dot.x = inside(x + reach * Math.cos(turn * 1.1), toX(column));
      dot.y = inside(y - reach * Math.sin(turn * 1.1), toY(row + 1));
      if (!dots.some((other, k) => k < count && Math.hypot(other.x - dot.x, other.y - dot.y) < gap)) break;
    }
  });
}

function draw(name, time) {
  const pen = byId(name).getContext("2d"), load = new Map(), queues = new Map(), flying = [];
  pen.clearRect(0, 0, toX(data.columns), toY(0));
  pen.drawImage(ground, 0, 0, toX(data.columns), toY(0));
  for (const sector in data.changes) if (!capacityAt(sector, time)) shade(pen, sector, "rgba(110,115,125,.4)");
  for (const flight of views[name]) {
    if (flight.departure <= time && time < flight.takeOff) queues.set(flight.pad, (queues.get(flight.pad) ?? 0) + 1);
    const place = locate(flight, time), sector = sectorAt(flight, time);
    if (!place) continue;
    flying.push({ flight, ...place });
    if (sector) load.set(sector, [...(load.get(sector) ?? []), flying.at(-1)]);
  }
  const overloaded = [...load].filter(([sector, dots]) => dots.length > capacityAt(sector, time));
  const few = flying.length <= 60, size = zoom * (few ? 1 : 0.6);
  for (const [sector, dots] of overloaded) {
    shade(pen, sector, `rgba(229,56,59,${few ? 0.4 : 0.2})`);
    if (few) gather(dots, sector);
  }
  for (const [pad, [x, y, colour]] of pads) {
    const half = pads.size > 20 ? 2 : data.hubs.length ? 4 : 8, side = x > data.columns / 2 ? -1 : 1;
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).strokeRect(toX(x) - half, toY(y) - half, 2 * half, 2 * half);
    for (let k = 0; k < Math.min(queues.get(pad) ?? 0, 40); k++) {
      ring(pen, toX(x) + side * (half + 9 + 10 * (k % 8)), toY(y) + 10 + 10 * Math.floor(k / 8), 3, colour);
    }
  }
  drawEncounters(pen, name, time);
  for (const dot of flying.sort((a, b) => a.flight.priority - b.flight.priority)) {
    const { route, rerouted } = dot.flight;
    if (rerouted) {
      const points = route.x.map((x, k) => [toX(x), toY(route.y[k])]);
      trace(pen, points, { strokeStyle: data.colours.rerouted, lineWidth: 1 });
      pen.stroke();
    }
    drone(pen, dot, size);
    if (dot.holding) ring(pen, dot.x, dot.y, 10 * size, RED);
  }
  Object.assign(pen, { font: font(12, "bold"), fillStyle: INK, strokeStyle: PAPER, lineWidth: 3 });
  for (const [sector, dots] of few && scale > 14 ? overloaded : []) {
    const [x, y, z] = cellOf(sector) ?? [], line = 11 * zoom;
    const top = z % 2 || y + 1 === data.rows ? toY(y) + line : toY(y + 1) - 2;
    for (const write of ["strokeText", "fillText"]) pen[write](`×${dots.length}`, toX(x), top);
  }
  const queuing = [...queues.values()].reduce((a, b) => a + b, 0), holding = flying.filter((dot) => dot.holding).length;
  const notes = [`${flying.length} flying`];
  if (name === "solved") notes.push(`${queuing} queuing`, `${holding} hovering`);
  else if (overloaded.length) notes.push(`${counted(overloaded.length, "sector")} overloaded`);
  byId(`${name}-note`).textContent = notes.join(", ");
  const { times } = data.encounters[name];
  const met = times && counted(times.findLastIndex((when) => when <= time) + 1, "close encounter");
  byId(`${name}-met`).textContent = met ? `${met} so far` : "";
}

const pads = new Map();
for (const flight of Object.values(views).flat()) {
  const { x: [x], y: [y] } = flight.filed;
  pads.set((flight.pad = `${x} ${y}`), [x, y, flight.colour]);
}
const scrub = byId("scrub"), speed = byId("speed");
scrub.min = data.flights.reduce((least, f) => Math.min(least, f.departure), data.flights[0]?.departure ?? 0);
scrub.max = Object.values(views).flat().reduce((most, f) => Math.max(most, f.takeOff + f.route.t.at(-1)), 1);
let frame = null;

// A new schedule brings a new page. It goes on from where the last one of the same flights was.
function memory(state) {
  try {
    if (state) return sessionStorage.setItem("tfmp-playback", JSON.stringify({ film: data.film, ...state }));
    const kept = JSON.parse(sessionStorage.getItem("tfmp-playback"));
    return kept?.film === data.film ? kept : null;
  } catch {
    return null;
  }
}

function clock(minutes) {
  if (data.start === null) return `Minute ${Math.floor(minutes)}`;
  const now = Math.floor(data.start + minutes), two = (number) => String(number).padStart(2, "0");
  const day = now >= 1440 ? `, day ${1 + Math.floor(now / 1440)}` : "";
  return `${two(Math.floor(now / 60) % 24)}:${two(now % 60)}${day}`;
}

function show() {
  if (picked && Math.abs(picked[0] - scrub.value) > 1e-6) picked = null;
  byId("picked").textContent = picked?.[3] ?? "";
  byId("clock").textContent = clock(scrub.value * data.stepMinutes);
  byId("play").textContent = frame === null ? "Play" : "Pause";
  if (ground) for (const name in views) draw(name, +scrub.value);
  memory({ time: scrub.value, speed: speed.value, playing: frame !== null });
}

function play(before) {
  frame = requestAnimationFrame((now) => {
    scrub.value = +scrub.value + ((now - (before ?? now)) / 1000) * speed.value / data.stepMinutes;
    +scrub.value >= +scrub.max ? (frame = null) : play(now);
    show();
  });
}

// The page round the film, if it may be read. Presenting enlarges its type, and the film's type follows.
function surrounding() {
  try {
    return parent.document.documentElement;
  } catch {
    return document.documentElement;
  }
}

function resize() {
  zoom = surrounding().classList.contains("presenting") ? 1.3 : 1;
  document.body.style.fontSize = `${14 * zoom}px`;
  const room = byId("solved").parentElement.clientWidth, ratio = Math.max(2, devicePixelRatio);
  if (!room) return;
  scale = Math.min(room / data.columns, 420 / data.rows);
  ground = document.createElement("canvas");
  for (const canvas of [ground, ...Object.keys(views).map(byId)]) {
    Object.assign(canvas, { width: Math.ceil(ratio * toX(data.columns)), height: Math.ceil(ratio * toY(0)) });
    canvas.style.width = `${toX(data.columns)}px`;
    canvas.getContext("2d").scale(ratio, ratio);
  }
  drawGround(ground.getContext("2d"));
  show();
}

function pause() {
  cancelAnimationFrame(frame);
  frame = null;
}

byId("play").onclick = () => {
  if (frame === null) {
    if (+scrub.value >= +scrub.max) scrub.value = scrub.min;
    play();
  } else {
    pause();
  }
  show();
};
for (const name in views) {
  byId(name).onpointermove = (event) => (byId(name).style.cursor = encounterAt(name, event) ? "pointer" : "");
  byId(name).onclick = (event) => {
    picked = encounterAt(name, event);
    if (picked) {
      pause();
      scrub.value = picked[0];
    }
    show();
  };
}
scrub.oninput = speed.onchange = show;
window.onresize = resize;
new MutationObserver(resize).observe(surrounding(), { attributeFilter: ["class"] });

const any = (test) => data.flights.some(test);
const marks = [
  ...data.operators.map(([name, colour]) => ["●", colour, name, true]),
  ["▲", GREY, "above the lowest layer", data.layers > 1],
  ["★", GREY, "priority", any((flight) => flight.priority)],
  ["□", GREY, "take-off", true],
  ["◯", GREY, "hub", data.hubs.length],
  ["○", GREY, "queuing", true],
  ["◎", RED, "hovering", data.sectors],
  ["✕", data.encounterColour, "close encounter, not a collision (click it)", Object.values(data.encounters).some(({ marks }) => marks.length)],
  ["■", RED, "overloaded", data.sectors || Object.keys(data.changes).length],
  ["■", GREY, "closed", Object.values(data.changes).some(([, rooms]) => rooms.includes(0))],
  ["—", data.colours.rerouted, "rerouted", any((flight) => flight.rerouted)],
];
for (const [mark, colour, label] of marks.filter((line) => line[3])) {
  const item = byId("legend").appendChild(document.createElement("span"));
  Object.assign(item.appendChild(document.createElement("b")), { textContent: mark }).style.color = colour;
  item.append(label);
}
byId("credit").textContent = data.credit;
const kept = memory();
scrub.value = kept?.time ?? data.opening + 0.5;
speed.value = kept?.speed ?? speed.value;
if (kept?.playing) play();
resize();
