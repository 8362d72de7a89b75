// An animated GIF, for a browser with no video encoder. Each frame holds only the pixels that changed.

const UNCHANGED = 255;

// The 255 commonest colours of some frames, and a function that gives the number of a pixel's nearest one.
function gifPalette(samples) {
  const shade = (pixel) => ((pixel >> 3) & 31) | ((pixel >> 6) & 0x3e0) | ((pixel >> 9) & 0x7c00);
  const channels = (pixel) => [pixel & 255, (pixel >> 8) & 255, (pixel >> 16) & 255];
  const counts = new Uint32Array(1 << 15), examples = new Uint32Array(1 << 15);
  for (const pixels of samples) for (const pixel of pixels) if (!counts[shade(pixel)]++) examples[shade(pixel)] = pixel;
  const commonest = [...counts.keys()].sort((a, b) => counts[b] - counts[a]).slice(0, UNCHANGED);
  const colours = commonest.map((k) => channels(examples[k])), known = new Int16Array(1 << 15).fill(-1);
  const nearest = (pixel) => {
    const [red, green, blue] = channels(pixel), gaps = colours.map(([r, g, b]) => Math.hypot(r - red, g - green, b - blue));
    return (known[shade(pixel)] = gaps.indexOf(Math.min(...gaps)));
  };
  return { colours, numberOf: (pixel) => (known[shade(pixel)] < 0 ? nearest(pixel) : known[shade(pixel)]) };
}

// GIF's form of LZW compression, in blocks of up to 255 bytes that each begin with their length.
function gifCompress(numbers) {
  const CLEAR = 256, END = 257, bytes = [], table = new Map();
  let bits = 0, held = 0, size = 9, prefix = numbers[0];
  const put = (code) => {
    bits |= code << held;
    for (held += size; held >= 8; held -= 8, bits >>= 8) bytes.push(bits & 255);
  };
  put(CLEAR);
  for (let k = 1; k < numbers.length; k++) {
    const pair = (prefix << 8) | numbers[k], code = table.get(pair), next = END + 1 + table.size;
    if (code === undefined) {
      put(prefix);
      if (next === 4096) {
        put(CLEAR);
        table.clear();
        size = 9;
      } else {
        table.set(pair, next);
        if (next === 1 << size) size++;
      }
    }
    prefix = code ?? numbers[k];
  }
  put(prefix);
  if (END + 1 + table.size === 1 << size && size < 12) size++;
  put(END);
  if (held) bytes.push(bits & 255);
  const blocks = [8];
  for (let k = 0; k < bytes.length; k += 255) blocks.push(Math.min(255, bytes.length - k), ...bytes.slice(k, k + 255));
  return new Uint8Array([...blocks, 0]);
}

// `paint(k)` draws frame k of `count` on the canvas.
async function encodeGif(canvas, paint, count, rate) {
  const { width, height } = canvas, u16 = (...numbers) => numbers.flatMap((n) => [n & 255, n >> 8]);
  const pixels = () => new Uint32Array(canvas.getContext("2d").getImageData(0, 0, width, height).data.buffer);
  const samples = [];
  for (const part of [0.25, 0.5, 0.75]) {
    await paint(Math.floor(part * count));
    samples.push(pixels());
  }
  const { colours, numberOf } = gifPalette(samples);
  const screen = [...u16(width, height), 0xf7, 0, 0, ...colours.flat(), 0, 0, 0];
  const parts = ["GIF89a", new Uint8Array([...screen, 0x21, 0xff, 11]), "NETSCAPE2.0", new Uint8Array([3, 1, 0, 0, 0])];
  const frameHeader = new Uint8Array([0x21, 0xf9, 4, 5, ...u16(100 / rate), UNCHANGED, 0, 0x2c, ...u16(0, 0, width, height), 0]);
  let before = new Uint32Array(width * height);
  for (let k = 0; k < count; k++) {
    await paint(k);
    const now = pixels(), numbers = new Uint8Array(now.length);
    for (let n = 0; n < now.length; n++) numbers[n] = now[n] === before[n] ? UNCHANGED : numberOf(now[n]);
    parts.push(frameHeader, gifCompress(numbers));
    before = now;
  }
  return new Blob([...parts, ";"], { type: "image/gif" });
}
