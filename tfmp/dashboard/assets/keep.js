// "Add to talk", for a chart or the playback.
function keepButton(parent, onclick) {
  const properties = { type: "button", className: "tfmp-keep", textContent: "Add to talk", title: "Keep this view as a slide", onclick };
  return parent.appendChild(Object.assign(document.createElement("button"), properties));
}
