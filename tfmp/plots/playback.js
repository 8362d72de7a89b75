// Draws `data` (see playback.py). Time is in steps, and positions are in cells.
const byId = (id) => document.getElementById(id);
const RED = "#d7191c", GREY = "#8a8f98", VIOLET = "#6f63c9", WIDTH = 920;
const scale = WIDTH / Math.max(data.columns, data.rows);
const toX = (x) => x * scale, toY = (y) => (data.rows - y) * scale;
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
  return { sector, x: between(route.x), y: between(route.y), holding: first > 1 && last > 1 };
}

function disc(pen, x, y, radius, colour, ring = false) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = pen.strokeStyle = colour;
  pen.lineWidth = 4;
  ring ? pen.stroke() : pen.fill();
}

function shade(pen, sector, colour) {
  const cell = /^x(\d+)y(\d+)z/.exec(sector);
  pen.fillStyle = colour;
  if (cell) pen.fillRect(toX(+cell[1]), toY(+cell[2] + 1), scale, scale);
}

function drawGround(pen, time) {
  const every = Math.ceil(12 / scale);
  pen.fillStyle = "rgba(138,143,152,.25)";
  for (let x = 0; x <= data.columns; x += every) pen.fillRect(toX(x) - 1, 0, 2, toY(0));
  for (let y = 0; y <= data.rows; y += every) pen.fillRect(0, toY(y) - 1, toX(data.columns), 2);
  for (const sector in data.changes) if (!capacityAt(sector, time)) shade(pen, sector, "rgba(90,95,105,.35)");
  pen.font = "21px system-ui, sans-serif";
  pen.fillStyle = GREY;
  for (const [name, x, y] of data.places) {
    const half = pen.measureText(name).width / 2;
    pen.fillText(name, Math.max(4, Math.min(toX(data.columns) - 2 * half - 4, toX(x) - half)), Math.max(22, toY(y)));
  }
}

function draw(name, time) {
  const pen = byId(name).getContext("2d"), load = new Map(), pads = new Map(), flying = [];
  pen.clearRect(0, 0, WIDTH, WIDTH);
  drawGround(pen, time);
  for (const flight of views[name]) {
    const x = flight.route.x[0], y = flight.route.y[0], key = `${x} ${y}`;
    if (!pads.has(key)) pads.set(key, { x, y, colour: flight.colour, queue: 0 });
    if (flight.departure <= time && time < flight.times[0]) pads.get(key).queue++;
    if (flight.times[0] <= time && time < flight.times.at(-1)) {
      const drone = { flight, ...locate(flight, time) };
      load.set(drone.sector, (load.get(drone.sector) || 0) + 1);
      flying.push(drone);
    }
  }
  let overloads = 0, waiting = 0;
  for (const [sector, count] of load) {
    const over = count > capacityAt(sector, time);
    overloads += over;
    shade(pen, sector, over ? "rgba(215,25,28,.6)" : "rgba(68,119,170,.16)");
  }
  for (const { x, y, colour, queue } of pads.values()) {
    const half = pads.size > 20 ? 3 : 11, side = x > data.columns / 2 ? -1 : 1;
    pen.fillStyle = colour;
    pen.fillRect(toX(x) - half, toY(y) - half, 2 * half, 2 * half);
    for (let k = 0; k < Math.min(queue, 40); k++) {
      disc(pen, toX(x) + side * (28 + 20 * (k % 8)), toY(y) + 20 * Math.floor(k / 8), 6, colour, true);
    }
    waiting += queue;
  }
  for (const { flight, x, y, holding } of flying) {
    if (flight.other) {
      pen.beginPath();
      flight.route.x.forEach((east, k) => pen.lineTo(toX(east), toY(flight.route.y[k])));
      Object.assign(pen, { strokeStyle: VIOLET, lineWidth: 2 });
      pen.stroke();
    }
    disc(pen, toX(x), toY(y), 9, flight.colour);
    if (holding) disc(pen, toX(x), toY(y), 18, RED, true);
  }
  const holders = flying.filter((drone) => drone.holding).length;
  const rest = name === "solved" ? `${waiting} queuing, ${holders} holding` : `${overloads} ${overloads === 1 ? "sector" : "sectors"} overloaded`;
  byId(`${name}-note`).textContent = `${flying.length} flying, ${rest}`;
}

const scrub = byId("scrub");
scrub.min = data.flights.reduce((least, f) => Math.min(least, f.departure), data.flights[0]?.departure ?? 0);
scrub.max = data.flights.reduce((most, f) => Math.max(most, f.times.at(-1)), 1);
scrub.value = data.opening + 0.5;

function show() {
  byId("clock").textContent = `Minute ${Math.floor(scrub.value * data.stepMinutes)}`;
  for (const name in views) draw(name, +scrub.value);
}

let frame = null;
function pause() {
  cancelAnimationFrame(frame);
  frame = null;
  byId("play").textContent = "Play";
}
function play(before) {
  frame = requestAnimationFrame((now) => {
    scrub.value = +scrub.value + ((now - (before ?? now)) / 1000) * byId("speed").value / data.stepMinutes;
    show();
    +scrub.value >= +scrub.max ? pause() : play(now);
  });
}
byId("play").onclick = () => {
  if (frame !== null) return pause();
  if (+scrub.value >= +scrub.max) scrub.value = scrub.min;
  byId("play").textContent = "Pause";
  play();
};
scrub.oninput = show;

const marks = [["■", RED, "overloaded"], ["◎", RED, "holding"], ["○", GREY, "queuing"], ["■", GREY, "closed"], ["—", VIOLET, "rerouted"]];
for (const [mark, colour, label] of [...data.operators.map(([name, colour]) => ["●", colour, name]), ...marks]) {
  const item = byId("legend").appendChild(document.createElement("span"));
  Object.assign(item.appendChild(document.createElement("b")), { textContent: mark }).style.color = colour;
  item.append(label);
}
for (const name in views) Object.assign(byId(name), { width: toX(data.columns), height: toY(0) });
show();
