// Draws `data` (see playback.py). Time is in steps, positions are in cells, and sizes are in CSS pixels.
const byId = (id) => document.getElementById(id);
const RED = "#e5383b", GREY = "#8a8f98", INK = data.dark ? "#e6e9ef" : "#30333d";
const PAPER = data.dark ? "#11161d" : "#fff";
let scale = 1, ground = null;
const toX = (x) => x * scale, toY = (y) => (data.rows - y) * scale;
const cellOf = (sector) => /^x(\d+)y(\d+)z(\d+)$/.exec(sector)?.slice(1).map(Number);
document.documentElement.classList.toggle("dark", data.dark);

function unimpeded(flight) {
  const times = [flight.departure];
  for (const [, stay] of flight.filed.legs) times.push(times.at(-1) + stay);
  return times;
}
const views = {
  requested: data.flights.map((f) => ({ ...f, route: f.filed, times: unimpeded(f), other: null })),
  solved: data.flights.map((f) => ({ ...f, route: f.other || f.filed })),
};

function capacityAt(sector, time) {
  const pieces = data.changes[sector];
  return pieces ? pieces[1][pieces[0].findLastIndex((start) => start <= time)] : data.capacity;
}

// A drone flies to the middle of its sector, holds there if it must, and flies on.
function locate({ route, times }, time) {
  const k = times.findLastIndex((entry) => entry <= time);
  const [sector, stay] = route.legs[k];
  const first = (time - times[k]) / (stay / 2), last = (times[k + 1] - time) / (stay / 2);
  const along = first < 1 ? first : last < 1 ? 2 - last : 1;
  const i = 2 * k + Math.min(1, Math.floor(along)), part = 2 * k + along - i;
  const between = (values) => values[i] + (values[i + 1] - values[i]) * part;
  return { sector, x: toX(between(route.x)), y: toY(between(route.y)), holding: first > 1 && last > 1 };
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
function drone(pen, { flight, sector, x, y }) {
  const [corners, radius] = flight.priority ? [10, 10] : cellOf(sector)?.[2] ? [3, 7.5] : [16, 5];
  const points = Array.from({ length: corners }, (_, k) => {
    const reach = flight.priority && k % 2 ? 0.45 * radius : radius, angle = (2 * Math.PI * k) / corners;
    return [x + reach * Math.sin(angle), y - reach * Math.cos(angle)];
  });
  trace(pen, points, { fillStyle: flight.colour, strokeStyle: flight.priority ? INK : PAPER, lineWidth: 2 });
  pen.closePath();
  pen.stroke();
  pen.fill();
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
  for (const [tint, outline] of data.districts) {
    path(outline, { fillStyle: tint, strokeStyle: data.colours.border, lineWidth: 0.7 });
    pen.fill();
    pen.stroke();
  }
  for (const river of data.rivers) {
    path(river, { strokeStyle: data.colours.water, lineWidth: 4, lineJoin: "round" });
    pen.stroke();
  }
  pen.fillStyle = "rgba(138,143,152,.12)";
  for (let x = 0; x <= data.columns; x += every) pen.fillRect(toX(x), 0, 1, height);
  for (let y = 0; y <= data.rows; y += every) pen.fillRect(0, toY(y), width, 1);
  Object.assign(pen, { font: "11px system-ui, sans-serif", fillStyle: data.dark ? "#aab0ba" : "#60656f" });
  pen.fillRect(8, height - 10, toX(data.bar[0]), 3);
  pen.fillText(data.bar[1], 8, height - 14);
  const taken = [[0, height - 26, toX(data.bar[0]) + 12, height]];
  for (const [x, y] of pads.size > 20 ? [] : pads.values()) taken.push([toX(x) - 8, toY(y) - 8, toX(x) + 8, toY(y) + 8]);
  for (const [name, x, y] of data.places) {
    const size = pen.measureText(name).width, left = Math.max(2, Math.min(width - size - 2, toX(x) - size / 2));
    const free = (top) => top > 0 && top + 13 < height
      && !taken.some(([a, b, c, d]) => left - 3 < c && a < left + size + 3 && top < d && b < top + 13);
    const top = [-6, -22, 9].map((shift) => toY(y) + shift).find(free);
    if (top === undefined) continue;
    taken.push([left, top, left + size, top + 13]);
    pen.fillText(name, left, top + 10);
  }
}

// Drones on one spot, as over a warehouse, are fanned out so that each can be counted.
function spread(flying) {
  flying.forEach((dot, count) => {
    const { x, y } = dot, covered = () => flying.some((o, k) => k < count && Math.hypot(o.x - dot.x, o.y - dot.y) < 10);
    for (let turn = 0; turn < 18 && covered(); turn++) {
      const reach = turn < 6 ? 11 : 20;
      Object.assign(dot, { x: x + reach * Math.cos(turn * 1.1), y: y - reach * Math.sin(turn * 1.1) });
    }
  });
}

function draw(name, time) {
  const pen = byId(name).getContext("2d"), load = new Map(), queues = new Map(), flying = [];
  pen.clearRect(0, 0, toX(data.columns), toY(0));
  pen.drawImage(ground, 0, 0, toX(data.columns), toY(0));
  for (const sector in data.changes) if (!capacityAt(sector, time)) shade(pen, sector, "rgba(110,115,125,.4)");
  const count = (tally, key) => tally.set(key, (tally.get(key) || 0) + 1);
  for (const flight of views[name]) {
    if (flight.departure <= time && time < flight.times[0]) count(queues, flight.pad);
    if (flight.times[0] <= time && time < flight.times.at(-1)) {
      flying.push({ flight, ...locate(flight, time) });
      count(load, flying.at(-1).sector);
    }
  }
  const overloaded = [...load].filter(([sector, drones]) => drones > capacityAt(sector, time));
  for (const [sector] of overloaded) shade(pen, sector, "rgba(229,56,59,.4)");
  for (const [pad, [x, y, colour]] of pads) {
    const half = pads.size > 20 ? 2 : 8, side = x > data.columns / 2 ? -1 : 1;
    Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).strokeRect(toX(x) - half, toY(y) - half, 2 * half, 2 * half);
    for (let k = 0; k < Math.min(queues.get(pad) ?? 0, 40); k++) {
      ring(pen, toX(x) + side * (half + 9 + 10 * (k % 8)), toY(y) + 10 + 10 * Math.floor(k / 8), 3, colour);
    }
  }
  if (flying.length <= 200) spread(flying);
  for (const dot of flying.sort((a, b) => a.flight.priority - b.flight.priority)) {
    const { route, other } = dot.flight;
    if (other) {
      const points = route.x.map((x, k) => [toX(x), toY(route.y[k])]);
      trace(pen, points, { strokeStyle: data.colours.rerouted, lineWidth: 1 });
      pen.stroke();
    }
    drone(pen, dot);
    if (dot.holding) ring(pen, dot.x, dot.y, 10, RED);
  }
  Object.assign(pen, { font: "bold 12px system-ui, sans-serif", fillStyle: INK, strokeStyle: PAPER, lineWidth: 3 });
  for (const [sector, drones] of scale > 14 ? overloaded : []) {
    const [x, y, z] = cellOf(sector) ?? [];
    const top = y + 1 === data.rows ? 11 + 11 * (z % 2) : z % 2 ? toY(y) + 11 : toY(y + 1) - 2;
    for (const write of ["strokeText", "fillText"]) pen[write](`×${drones}`, toX(x), top);
  }
  const queuing = [...queues.values()].reduce((a, b) => a + b, 0), holding = flying.filter((dot) => dot.holding).length;
  const rest = name === "solved"
    ? `${queuing} queuing, ${holding} hovering`
    : `${overloaded.length} ${overloaded.length === 1 ? "sector" : "sectors"} overloaded`;
  byId(`${name}-note`).textContent = `${flying.length} flying, ${rest}`;
}

const pads = new Map();
for (const flight of Object.values(views).flat()) {
  const { x: [x], y: [y] } = flight.filed;
  pads.set((flight.pad = `${x} ${y}`), [x, y, flight.colour]);
}
const scrub = byId("scrub"), speed = byId("speed");
scrub.min = data.flights.reduce((least, f) => Math.min(least, f.departure), data.flights[0]?.departure ?? 0);
scrub.max = data.flights.reduce((most, f) => Math.max(most, f.times.at(-1)), 1);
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

function resize() {
  const room = byId("solved").parentElement.clientWidth, ratio = Math.max(2, devicePixelRatio);
  if (!room) return;
  scale = Math.min(room / data.columns, 460 / data.rows);
  ground = document.createElement("canvas");
  for (const canvas of [ground, ...Object.keys(views).map(byId)]) {
    Object.assign(canvas, { width: Math.ceil(ratio * toX(data.columns)), height: Math.ceil(ratio * toY(0)) });
    canvas.style.width = `${toX(data.columns)}px`;
    canvas.getContext("2d").scale(ratio, ratio);
  }
  drawGround(ground.getContext("2d"));
  show();
}

byId("play").onclick = () => {
  if (frame === null) {
    if (+scrub.value >= +scrub.max) scrub.value = scrub.min;
    play();
  } else {
    cancelAnimationFrame(frame);
    frame = null;
  }
  show();
};
scrub.oninput = speed.onchange = show;
window.onresize = resize;

const any = (test) => data.flights.some(test);
const marks = [
  ...data.operators.map(([name, colour]) => ["●", colour, name, true]),
  ["▲", GREY, "above the lowest layer", data.layers > 1],
  ["★", GREY, "priority", any((flight) => flight.priority)],
  ["□", GREY, "take-off", true],
  ["○", GREY, "queuing", true],
  ["◎", RED, "hovering", true],
  ["■", RED, "overloaded", true],
  ["■", GREY, "closed", Object.keys(data.changes).length],
  ["—", data.colours.rerouted, "rerouted", any((flight) => flight.other)],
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
