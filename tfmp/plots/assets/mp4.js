// An MP4 file of H.264 frames from the browser's encoder. Its index comes first, as slide programs like it.

const H264 = { codec: "avc1.42001f", avc: { format: "avc" }, bitrate: 1_800_000 };

async function canEncodeMp4(width, height) {
  try {
    return (await VideoEncoder.isConfigSupported({ ...H264, width, height })).supported;
  } catch {
    return false; // There is no encoder at all on a page that came over plain HTTP from another machine.
  }
}

// Wraps encoded frames, each {bytes, key}, in the boxes of ISO/IEC 14496-12. Its time unit is one frame.
function mp4File(frames, description, { width, height, rate }) {
  const u32 = (...numbers) => numbers.flatMap((n) => [n >>> 24, (n >>> 16) & 255, (n >>> 8) & 255, n & 255]);
  const u16 = (...numbers) => numbers.flatMap((n) => [n >>> 8, n & 255]);
  const letters = (text) => [...text].map((letter) => letter.charCodeAt(0));
  const zeros = (count) => Array(count).fill(0);
  const box = (name, ...parts) => [...u32(8 + parts.flat().length), ...letters(name), ...parts.flat()];
  const count = frames.length, sizes = frames.map(({ bytes }) => bytes.length);
  const keys = frames.flatMap(({ key }, k) => (key ? [k + 1] : []));
  const identity = u32(0x10000, 0, 0, 0, 0x10000, 0, 0, 0, 0x40000000);
  const codec = box("avc1", zeros(6), u16(1), zeros(16), u16(width, height), u32(72 << 16, 72 << 16, 0), u16(1),
    zeros(32), u16(24, 0xffff), box("avcC", [...description]));
  const samples = (offset) => box("stbl",
    box("stsd", u32(0, 1), codec),
    box("stts", u32(0, 1, count, 1)),
    box("stss", u32(0, keys.length, ...keys)),
    box("stsc", u32(0, 1, 1, count, 1)),
    box("stsz", u32(0, 0, count, ...sizes)),
    box("stco", u32(0, 1, offset)));
  const header = (offset) => [
    ...box("ftyp", letters("isom"), u32(512), letters("isomavc1mp41")),
    ...box("moov",
      box("mvhd", u32(0, 0, 0, rate, count, 0x10000), u16(0x100), zeros(10), identity, zeros(24), u32(2)),
      box("trak",
        box("tkhd", u32(3, 0, 0, 1, 0, count), zeros(16), identity, u32(width << 16, height << 16)),
        box("mdia",
          box("mdhd", u32(0, 0, 0, rate, count), u16(0x55c4, 0)),
          box("hdlr", u32(0, 0), letters("vide"), zeros(13)),
          box("minf", box("vmhd", u32(1, 0, 0)), box("dinf", box("dref", u32(0, 1), box("url ", u32(1)))), samples(offset))))),
    ...u32(8 + sizes.reduce((a, b) => a + b, 0)), ...letters("mdat"),
  ];
  return new Blob([new Uint8Array(header(header(0).length)), ...frames.map(({ bytes }) => bytes)], { type: "video/mp4" });
}

// `paint(k)` draws frame k of `count` on the canvas.
async function encodeMp4(canvas, paint, count, rate) {
  const { width, height } = canvas, frames = [];
  let description, wake, failure;
  const encoder = new VideoEncoder({
    output(chunk, about) {
      description ??= new Uint8Array(about.decoderConfig.description);
      frames.push({ bytes: new Uint8Array(chunk.byteLength), key: chunk.type === "key" });
      chunk.copyTo(frames.at(-1).bytes);
    },
    error(error) {
      failure = error;
      wake?.();
    },
  });
  encoder.ondequeue = () => wake?.();
  encoder.configure({ ...H264, width, height, framerate: rate });
  try {
    for (let k = 0; k < count && !failure; k++) {
      await paint(k);
      const frame = new VideoFrame(canvas, { timestamp: (k * 1e6) / rate, duration: 1e6 / rate });
      encoder.encode(frame, { keyFrame: k % (5 * rate) === 0 });
      frame.close();
      if (encoder.encodeQueueSize > 4) await new Promise((resolve) => (wake = resolve));
    }
    if (failure) throw failure;
    await encoder.flush();
  } finally {
    if (encoder.state !== "closed") encoder.close();
  }
  return mp4File(frames, description, { width, height, rate });
}
