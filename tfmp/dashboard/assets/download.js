// Save a file that the server has made, once, and tell the server that it has arrived.

export default function ({ data, setTriggerValue }) {
  if (window.tfmpSaved != data.id) {
    window.tfmpSaved = data.id;
    const text = atob(data.base64), bytes = new Uint8Array(text.length);
    for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
    const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: data.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
  setTriggerValue("saved", data.id);
}
