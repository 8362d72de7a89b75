// One run of a film (see io/film.py) on its map. Times are in seconds, and sizes are in CSS pixels.

const RED = "#e5383b", GREY = "#8a8f98";
// With more drones than this in the air, each is drawn smaller and an overload is not spelt out.
const FEW_DRONES = 60;
// A close encounter leaves a cross behind for this long, so that a whole day's do not bury the map.
const CROSS_SECONDS = 3600;
const TRAIL_SECONDS = 40;

const cellOf = (sector) => /^x(\d+)y(\d+)z(\d+)$/.exec(sector)?.slice(1).map(Number);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const fontOf = (look, size, weight = 400) => `${weight} ${size * look.zoom}px ${look.family}`;

// A side of a film, with what is looked up in every frame.
function prepareSide(film, side) {
  const pads = new Map();
  const drones = side.drones.map((drone) => {
    const route = film.routes[drone.route], colour = film.operators[drone.operator];
    const pad = `${route.x[0]} ${route.y[0]}`;
    pads.set(pad, { x: route.x[0], y: route.y[0], colour });
    return { ...drone, route, colour, pad, lands: drone.takeOff + route.t.at(-1) };
  });
  return { ...side, drones, pads, ground: film.grounds[side.ground] };
}

function capacityAt(side, sector, time) {
  if (!Object.hasOwn(side.changes, sector)) return side.capacity;
  const [starts, values] = side.changes[sector];
  return values[starts.findLastIndex((start) => start <= time)] ?? side.capacity;
}

// Where a drone is, in cells, at a time between its take-off and its landing.
function locate({ route, takeOff }, time) {
  const since = time - takeOff, k = clamp(route.t.findLastIndex((t) => t <= since), 0, route.t.length - 2);
  const part = (since - route.t[k]) / (route.t[k + 1] - route.t[k]) || 0;
  const [x, y, layer] = [route.x, route.y, route.z].map((values) => values[k] + (values[k + 1] - values[k]) * part);
  const still = [route.x, route.y, route.z].every((values) => values[k] === values[k + 1]);
  return { x, y, layer, hovering: still && layer > 0 };
}

// What goes on at one moment, with the running totals. What a drone loses in the air counts evenly over its flight.
function momentOf(side, time) {
  const flying = [], queuing = [], load = new Map();
  let lost = 0;
  for (const drone of side.drones) {
    const { departure, takeOff, lands, route } = drone;
    if (time < departure) continue;
    lost += Math.min(time, takeOff) - departure;
    lost += drone.airborne * (time >= lands ? 1 : Math.max(0, time - takeOff) / (lands - takeOff || 1));
    if (time < takeOff) queuing.push(drone);
    if (time < takeOff || time >= lands) continue;
    flying.push({ drone, ...locate(drone, time) });
    const sector = route.sectors[route.entries.findLastIndex((entry) => takeOff + entry <= time)];
    if (sector) load.set(sector, [...(load.get(sector) ?? []), flying.at(-1)]);
  }
  const overloaded = [...load].filter(([sector, dots]) => dots.length > capacityAt(side, sector, time));
  const encounters = side.encounters && side.encounters.findLastIndex((when) => when <= time) + 1;
  return { time, flying, queuing, overloaded, lost, encounters };
}

function trace(pen, points, style) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  return Object.assign(pen, style);
}

function ring(pen, x, y, radius, strokeStyle, lineWidth = 2) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { strokeStyle, lineWidth }).stroke();
}

function cross(pen, x, y, radius, strokeStyle) {
  pen.beginPath();
  for (const side of [-radius, radius]) {
    pen.moveTo(x - side, y - radius);
    pen.lineTo(x + side, y + radius);
  }
  Object.assign(pen, { strokeStyle, lineWidth: radius / 2 }).stroke();
}

// A disc in the lowest layer, a triangle above it, and a star for priority.
function drawDrone(pen, look, { drone, layer, x, y }, size) {
  const [corners, radius] = drone.priority ? [10, 10] : layer >= 1 ? [3, 7.5] : [16, 5];
  const points = Array.from({ length: corners }, (_, k) => {
    const reach = radius * size * (drone.priority && k % 2 ? 0.45 : 1), angle = (2 * Math.PI * k) / corners;
    return [x + reach * Math.sin(angle), y - reach * Math.cos(angle)];
  });
  trace(pen, points, { fillStyle: drone.colour, strokeStyle: drone.priority ? look.ink : look.paper, lineWidth: 2 * size });
  pen.closePath();
  pen.stroke();
  pen.fill();
}

function label(pen, look, text, x, y) {
  Object.assign(pen, { font: fontOf(look, 12, 700), fillStyle: look.ink, strokeStyle: look.paper, lineWidth: 3 });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

// A side's map at one size. `look` has its colours, its type, and `zoom`, which enlarges type and marks.
class FilmMap {
  constructor(film, side, scale, look) {
    Object.assign(this, { film, side, scale, look, width: side.ground.columns * scale, height: side.ground.rows * scale });
    const size = { width: Math.ceil(this.width * look.ratio) || 1, height: Math.ceil(this.height * look.ratio) || 1 };
    this.backdrop = Object.assign(document.createElement("canvas"), size);
    const pen = this.backdrop.getContext("2d");
    pen.scale(look.ratio, look.ratio);
    this.drawGround(pen);
    this.drawNames(pen);
  }

  at(x, y) {
    return [x * this.scale, this.height - y * this.scale];
  }

  drawGround(pen) {
    const { ground, hubs } = this.side, every = Math.ceil(8 / this.scale);
    const path = (points, style) => trace(pen, points.map(([x, y]) => this.at(x, y)), style);
    Object.assign(pen, { fillStyle: this.look.paper }).fillRect(0, 0, this.width + 1, this.height + 1);
    for (const [fillStyle, outline] of ground.fills) path(outline, { fillStyle }).fill();
    for (const [strokeStyle, lineWidth, line] of ground.strokes) path(line, { strokeStyle, lineWidth, lineJoin: "round" }).stroke();
    for (const circle of hubs) {
      path(circle, { fillStyle: "rgba(138,143,152,.2)", strokeStyle: GREY, lineWidth: 1 }).fill();
      pen.stroke();
    }
    pen.fillStyle = "rgba(138,143,152,.12)";
    for (let x = 0; x <= ground.columns; x += every) pen.fillRect(x * this.scale, 0, 1, this.height);
    for (let y = 0; y <= ground.rows; y += every) pen.fillRect(0, y * this.scale, this.width, 1);
  }

  // The scale bar, and those places' names that find room beside the pads and each other.
  drawNames(pen) {
    const { ground, pads } = this.side, { width, height, look } = this, line = 13 * look.zoom, gap = 4 * look.zoom;
    Object.assign(pen, { font: fontOf(look, 11), fillStyle: look.ink, globalAlpha: 0.75 });
    pen.fillRect(8, height - 10, ground.bar[0] * this.scale, 3);
    pen.fillText(ground.bar[1], 8, height - 14);
    const taken = [[0, height - 14 - line, ground.bar[0] * this.scale + 12, height]];
    for (const pad of pads.size > 20 ? [] : pads.values()) {
      const [x, y] = this.at(pad.x, pad.y);
      taken.push([x - 8, y - 8, x + 8, y + 8]);
    }
    for (const [name, ...position] of ground.places) {
      const [x, y] = this.at(...position), size = pen.measureText(name).width, left = clamp(x - size / 2, 2, width - size - 2);
      const free = (top) => top > 0 && top + line < height
        && !taken.some(([a, b, c, d]) => left - gap < c && a < left + size + gap && top < d && b < top + line);
      const top = [-6, -22, 9].map((shift) => y + shift * look.zoom).find(free);
      if (top === undefined) continue;
      taken.push([left, top, left + size, top + line]);
      pen.fillText(name, left, top + 10 * look.zoom);
    }
  }

  shade(pen, sector, fillStyle) {
    const [column, row] = cellOf(sector) ?? [];
    Object.assign(pen, { fillStyle }).fillRect(...this.at(column, row + 1), this.scale, this.scale);
  }

  // A pad may lie on the corner of its sector. The drones that overload a sector are drawn inside its square,
  // side by side, so that each can be counted.
  gather(dots, sector) {
    const [column, row] = cellOf(sector), [left, top] = this.at(column, row + 1);
    const gap = Math.min(10 * this.look.zoom, this.scale / 2.5);
    const inside = (value, low) => clamp(value, low + gap / 2, low + this.scale - gap / 2);
    dots.forEach((dot, count) => {
      const { x, y } = dot;
      for (let turn = 0; turn < 18; turn++) {
        const reach = gap * Math.ceil(turn / 6) * 1.1;
        dot.x = inside(x + reach * Math.cos(turn * 1.1), left);
        dot.y = inside(y - reach * Math.sin(turn * 1.1), top);
        if (!dots.some((other, k) => k < count && Math.hypot(other.x - dot.x, other.y - dot.y) < gap)) break;
      }
    });
  }

  // Each pad, with a ring beside it for each drone in its queue. Returns where those are.
  drawPads(pen, queuing) {
    const { pads, hubs } = this.side, { zoom } = this.look, half = (pads.size > 20 ? 2 : hubs.length ? 4 : 8) * zoom;
    const lengths = new Map(), dots = [];
    for (const pad of pads.values()) {
      const [x, y] = this.at(pad.x, pad.y);
      Object.assign(pen, { strokeStyle: pad.colour, lineWidth: 2 }).strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
    for (const drone of queuing) {
      const k = lengths.get(drone.pad) ?? 0, pad = pads.get(drone.pad), [x, y] = this.at(pad.x, pad.y);
      lengths.set(drone.pad, k + 1);
      if (k >= 40 && drone.id !== this.film.chosen) continue;
      const inwards = x > this.width / 2 ? -1 : 1, row = Math.min(5, Math.floor(k / 8));
      dots.push({ drone, x: x + inwards * (half + (9 + 10 * (k % 8)) * zoom), y: y + (10 + 10 * row) * zoom });
      ring(pen, dots.at(-1).x, dots.at(-1).y, 3 * zoom, drone.colour);
    }
    return dots;
  }

  // An encounter is ringed while it happens, and leaves a cross behind. Returns where those are.
  drawEncounters(pen, time, picked) {
    const { marks } = this.side, colour = this.film.colours.encounter;
    const radius = (marks.length > 200 ? 2.5 : 4) * this.look.zoom;
    return marks.filter(([when]) => when - 15 < time && time < when + CROSS_SECONDS).map((mark) => {
      const [x, y] = this.at(mark[1], mark[2]);
      cross(pen, x, y, radius, colour);
      if (Math.abs(time - mark[0]) < 15 || mark === picked) ring(pen, x, y, 3.5 * radius, colour);
      return { mark, x, y };
    });
  }

  drawRoute(pen, { route }, strokeStyle, lineWidth) {
    trace(pen, route.x.map((x, k) => this.at(x, route.y[k])), { strokeStyle, lineWidth }).stroke();
  }

  drawTrail(pen, { drone, x, y }, time, size) {
    const behind = [1, 0.5].map((part) => locate(drone, Math.max(drone.takeOff, time - part * TRAIL_SECONDS)));
    const points = [...behind.map((place) => this.at(place.x, place.y)), [x, y]];
    trace(pen, points, { strokeStyle: drone.colour, lineWidth: 3 * size, globalAlpha: 0.35, lineJoin: "round" }).stroke();
    pen.globalAlpha = 1;
  }

  // Draws a moment of `momentOf`, and returns the drones and encounters that can be pointed at.
  draw(pen, { time, flying, queuing, overloaded }, picked) {
    const { film, side, look } = this, few = flying.length <= FEW_DRONES, size = look.zoom * (few ? 1 : 0.6);
    pen.drawImage(this.backdrop, 0, 0, this.backdrop.width / look.ratio, this.backdrop.height / look.ratio);
    for (const sector in side.changes) if (!capacityAt(side, sector, time)) this.shade(pen, sector, "rgba(110,115,125,.4)");
    for (const dot of flying) [dot.x, dot.y] = this.at(dot.x, dot.y);
    const squares = overloaded.filter(([sector]) => cellOf(sector));
    for (const [sector, dots] of squares) {
      this.shade(pen, sector, `rgba(229,56,59,${few ? 0.4 : 0.2})`);
      if (few) this.gather(dots, sector);
    }
    const chosen = side.drones.find((drone) => drone.id === film.chosen);
    if (chosen) this.drawRoute(pen, chosen, look.ink, 1.5 * look.zoom);
    const dots = [...this.drawPads(pen, queuing), ...flying], crosses = this.drawEncounters(pen, time, picked);
    for (const dot of flying) {
      if (dot.drone.rerouted) this.drawRoute(pen, dot.drone, film.colours.rerouted, 1);
      this.drawTrail(pen, dot, time, size);
    }
    for (const dot of flying.toSorted((a, b) => a.drone.priority - b.drone.priority)) {
      drawDrone(pen, look, dot, size);
      if (dot.hovering) ring(pen, dot.x, dot.y, 10 * size, RED);
    }
    for (const [sector, inside] of few && this.scale > 14 ? squares : []) {
      const [column, row, layer] = cellOf(sector), [x, top] = this.at(column, row + 1);
      label(pen, look, `×${inside.length}`, x, layer % 2 || !top ? top + this.scale + 11 * look.zoom : top - 2);
    }
    for (const { drone, x, y } of dots.filter((dot) => dot.drone === chosen)) {
      ring(pen, x, y, 12 * look.zoom, look.ink, 2.5);
      pen.textAlign = x > this.width / 2 ? "right" : "left";
      label(pen, look, drone.id, x + (x > this.width / 2 ? -12 : 12) * look.zoom, y - 12 * look.zoom);
    }
    return [...dots, ...crosses];
  }
}
