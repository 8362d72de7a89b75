// The whole picture of a film: each run's name, totals and map, the legend, the credit and the timeline.
// The page and the video are both drawn by this.

const counted = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
const MOST_OPERATORS_NAMED = 8;

// A film with its sides prepared, and its first and last moments.
function prepareFilm(film) {
  const sides = film.sides.map((side) => prepareSide(film, side)), drones = sides.flatMap((side) => side.drones);
  const first = drones.reduce((least, drone) => Math.min(least, drone.departure), drones[0]?.departure ?? 0);
  const last = Math.ceil(drones.reduce((most, drone) => Math.max(most, drone.lands), first + 60));
  return { ...film, sides, first, last };
}

// A film of many hours that has no time of day counts hours and minutes from its beginning.
function clockText(film, time) {
  if (film.start === null && film.last < 3 * 3600) return `Minute ${Math.floor(time / 60)}`;
  const now = Math.floor(((film.start ?? 0) + time) / 60), two = (number) => String(number).padStart(2, "0");
  if (film.start === null) return `${Math.floor(now / 60)} h ${two(now % 60)}`;
  return `${two(Math.floor(now / 60) % 24)}:${two(now % 60)}${now >= 1440 ? `, day ${1 + Math.floor(now / 1440)}` : ""}`;
}

function durationText(seconds) {
  if (Math.abs(seconds) < 59.5) return `${Math.round(seconds)} s`;
  return `${(seconds / 60).toLocaleString("en", { maximumFractionDigits: 1 })} min`;
}

// What goes on now, and the totals so far.
function captionsOf(film, side, { flying, queuing, overloaded, lost, encounters }) {
  const now = [`${flying.length} flying`], hovering = flying.filter((dot) => dot.hovering).length;
  if (side.managed) now.push(`${queuing.length} queuing`);
  if (hovering) now.push(`${hovering} hovering`);
  if (overloaded.length) now.push(`${counted(overloaded.length, "sector")} overloaded`);
  const totals = [`${(Math.round(lost / 60) || 0).toLocaleString("en")} min ${film.measure}`];
  if (encounters !== null) totals.push(counted(encounters, "close encounter"));
  return { now: now.join(", "), totals: `So far: ${totals.join(", ")}` };
}

function legendOf(film) {
  const any = (test) => film.sides.some(test), anyDrone = (test) => any((side) => side.drones.some(test));
  return [
    ...Object.entries(film.operators).slice(0, MOST_OPERATORS_NAMED).map(([name, colour]) => ["●", colour, name, true]),
    ["▲", GREY, "higher layer", anyDrone((drone) => drone.route.z.some((layer) => layer >= 1))],
    ["★", GREY, "priority", anyDrone((drone) => drone.priority)],
    ["□", GREY, "take-off", true],
    ["◯", GREY, "hub", any((side) => side.hubs.length)],
    ["○", GREY, "queuing", any((side) => side.managed)],
    ["◎", RED, "hovering", any((side) => side.managed && side.hasSectors)],
    ["✕", film.colours.encounter, "close encounter in the last hour, not a collision", any((side) => side.marks.length)],
    ["■", RED, "overloaded", any((side) => !side.managed && (side.hasSectors || Object.keys(side.changes).length))],
    ["■", GREY, "closed", any((side) => Object.values(side.changes).some(([, values]) => values.includes(0)))],
    ["—", film.colours.rerouted, "rerouted", anyDrone((drone) => drone.rerouted)],
  ].filter(([, , , shown]) => shown);
}

// Writes text, cut short if it is wider than its room, and returns its width.
function write(pen, text, x, y, room, style) {
  Object.assign(pen, style);
  let shown = text.slice(0, 300);
  for (let n = shown.length; n > 0 && pen.measureText(shown).width > room; n--) shown = `${text.slice(0, n - 1)}…`;
  pen.fillText(shown, x, y);
  return pen.measureText(shown).width;
}

// A prepared film laid out in a width and at most a height. In a narrow one its maps lie one under the other.
class Scene {
  constructor(film, width, mostHeight, look) {
    Object.assign(this, { film, width, look, legend: [] });
    const { zoom } = look, gap = 16 * zoom, head = 44 * zoom, stacked = width < 560;
    const foot = this.placeLegend() + 18 * zoom, across = stacked ? 1 : film.sides.length;
    const column = (width - gap * (across - 1)) / across, tall = stacked ? 1.3 * width : Math.max(120, mostHeight - head - foot);
    this.maps = film.sides.map((side) => {
      return new FilmMap(film, side, Math.min(column / side.ground.columns, tall / side.ground.rows), look);
    });
    let bottom = 0;
    this.maps.forEach((map, k) => {
      const start = stacked ? 0 : k * (column + gap), left = Math.round(start + (column - map.width) / 2);
      Object.assign(map, { left, top: Math.round((stacked ? bottom : 0) + head), room: start + column - left });
      bottom = Math.max(bottom, map.top + map.height);
    });
    Object.assign(this, { legendTop: bottom, height: bottom + foot });
  }

  // Breaks the legend into lines, and returns their height.
  placeLegend() {
    const { look, width } = this, pen = document.createElement("canvas").getContext("2d"), line = 18 * look.zoom;
    pen.font = fontOf(look, 13);
    let x = 0, y = line;
    for (const [mark, colour, words] of legendOf(this.film)) {
      const size = Math.min(width, pen.measureText(words).width + 16 * look.zoom);
      if (x + size > width) [x, y] = [0, y + line];
      this.legend.push({ mark, colour, words, x, y });
      x += size + 12 * look.zoom;
    }
    return y;
  }

  draw(pen, time, picked) {
    const { film, look, width } = this, { zoom, ink } = look;
    this.targets = [];
    this.captions = this.maps.map((map) => {
      const { side, left, top, room } = map, moment = momentOf(side, time), { now, totals } = captionsOf(film, side, moment);
      const named = 10 * zoom + write(pen, side.name, left, top - 27 * zoom, room, { font: fontOf(look, 16, 700), fillStyle: ink });
      write(pen, now, left + named, top - 27 * zoom, room - named, { font: fontOf(look, 13) });
      write(pen, totals, left, top - 7 * zoom, room, { font: fontOf(look, 16) });
      pen.save();
      pen.translate(left, top);
      pen.beginPath();
      pen.rect(0, 0, map.width, map.height);
      pen.clip();
      for (const found of map.draw(pen, moment, picked)) this.targets.push({ ...found, x: found.x + left, y: found.y + top });
      pen.restore();
      return `${side.name}: ${now}. ${totals}.`;
    });
    for (const { mark, colour, words, x, y } of this.legend) {
      write(pen, mark, x, this.legendTop + y, width, { font: fontOf(look, 13), fillStyle: colour });
      write(pen, words, x + 16 * zoom, this.legendTop + y, width - x - 15 * zoom, { fillStyle: ink });
    }
    write(pen, film.credit, 0, this.height - 4 * zoom, width, { font: fontOf(look, 10), globalAlpha: 0.75 });
    pen.globalAlpha = 1;
  }

  // The drone or encounter of the last frame that is nearest to a point, if one is within a finger's width.
  targetAt(x, y) {
    const distance = (target) => Math.hypot(target.x - x, target.y - y);
    return this.targets.filter((target) => distance(target) < 14 * this.look.zoom).sort((a, b) => distance(a) - distance(b))[0];
  }
}

// How many drones are under way through the film, over the times of its clock. It shows where the peaks are.
function drawTimeline(pen, film, width, height, look) {
  const span = film.last - film.first, across = (time) => ((time - film.first) / span) * width;
  const floor = height - 13 * look.zoom, { drones } = film.sides.at(-1);
  const counts = Array.from({ length: 121 }, (_, k) => {
    const time = film.first + (span * k) / 120;
    return drones.filter((drone) => drone.departure <= time && time < drone.lands).length;
  });
  const most = Math.max(1, ...counts), outline = counts.map((count, k) => [(width * k) / 120, floor * (1 - count / most)]);
  trace(pen, [[0, floor], ...outline, [width, floor]], { fillStyle: "rgba(108,142,191,.45)" }).fill();
  Object.assign(pen, { font: fontOf(look, 11), fillStyle: look.ink });
  const room = pen.measureText(clockText(film, film.last)).width + 14 * look.zoom, least = (span * room) / width;
  const every = [60, 300, 600, 900, 1800, 3600, 7200, 10800, 21600].find((seconds) => seconds >= least) ?? 86400 * Math.ceil(least / 86400);
  const start = film.start ?? 0;
  for (let time = Math.ceil((start + film.first) / every) * every - start; across(time) + room < width + 14; time += every) {
    pen.fillRect(across(time), floor, 1, 5 * look.zoom);
    pen.fillText(clockText(film, time), across(time) + 3, height - 2 * look.zoom);
  }
}
