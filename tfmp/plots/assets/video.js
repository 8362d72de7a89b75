// "Save video": the film's own scene, drawn frame by frame with its clock, on white as a slide is.

const VIDEO = { width: 1280, height: 720, margin: 24, foot: 56 };
const MP4 = { suffix: "mp4", ratio: 1, rate: 25, encode: encodeMp4 };
const GIF = { suffix: "gif", ratio: 0.75, rate: 10, encode: encodeGif };

// It plays at the chosen speed, or faster if it would last over 30 s; a film of many hours may last a minute.
function videoSeconds(film, speed) {
  const span = film.last - film.first;
  return clamp(span / speed, 2, span > 3 * 3600 ? 60 : 30);
}

// Lets the page answer the user. A timer would be slowed in a tab that is not in front.
function breathe() {
  const { port1, port2 } = new MessageChannel();
  port2.postMessage(null);
  return new Promise((resolve) => (port1.onmessage = resolve));
}

// Returns the file of a prepared film. `progress` is told the share that is done, and may throw to stop it.
async function makeVideo(film, format, { speed, family, conditions, progress }) {
  const { width, height, margin, foot } = VIDEO, { ratio, rate } = format, clockWidth = 220;
  const look = { ink: "#23262f", paper: "#ffffff", zoom: 1.3, family, ratio };
  const scene = new Scene(film, width - 2 * margin, height - foot - 34, look);
  const canvasOf = (across, down) => Object.assign(document.createElement("canvas"), { width: across * ratio, height: down * ratio });
  const canvas = canvasOf(width, height), pen = canvas.getContext("2d", { willReadFrequently: true });
  const line = { left: margin + clockWidth, top: height - foot, width: width - 2 * margin - clockWidth, height: 48 };
  const timeline = canvasOf(line.width, line.height), linePen = timeline.getContext("2d");
  linePen.scale(ratio, ratio);
  drawTimeline(linePen, film, line.width, line.height, look);
  const count = Math.round(videoSeconds(film, speed) * rate);
  const paint = async (k) => {
    const part = k / (count - 1), time = film.first + part * (film.last - film.first);
    pen.setTransform(ratio, 0, 0, ratio, 0, 0);
    Object.assign(pen, { fillStyle: look.paper }).fillRect(0, 0, width, height);
    pen.drawImage(timeline, line.left, line.top, line.width, line.height);
    write(pen, clockText(film, time), margin, height - 20, clockWidth, { font: fontOf(look, 24, 700), fillStyle: look.ink });
    pen.fillRect(line.left + part * line.width - 1.5, line.top, 3, line.height - 14);
    pen.translate(margin, 12);
    write(pen, conditions, 0, scene.height + 11, scene.width, { font: fontOf(look, 10) });
    scene.draw(pen, time);
    progress(part);
    if (k % 5 === 0) await breathe();
  };
  return format.encode(canvas, paint, count, rate);
}

function saveFile(blob, name) {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Saves an MP4 or, failing that, a GIF. Returns what the user should be told.
async function saveVideo(film, options) {
  for (const format of (await canEncodeMp4(VIDEO.width, VIDEO.height)) ? [MP4, GIF] : [GIF]) {
    try {
      saveFile(await makeVideo(film, format, options), `playback.${format.suffix}`);
      return format === GIF ? "This browser cannot make an MP4 on this page, so the video was saved as a GIF." : "";
    } catch (error) {
      if (error.name === "AbortError") return "";
    }
  }
  return "This browser cannot make a video. Try a recent Chrome, Edge, Firefox or Safari.";
}
