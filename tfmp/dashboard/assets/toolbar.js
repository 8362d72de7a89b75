// The browser's half of the shell: who the visitor is, reconnecting, Copy link, and the presenting mode.

const ICONS = {
  link: "M10 14a4.5 4.5 0 0 0 6.4 0l3.2-3.2a4.5 4.5 0 0 0-6.4-6.4l-1 1M14 10a4.5 4.5 0 0 0-6.4 0l-3.2 3.2a4.5 4.5 0 0 0 6.4 6.4l1-1",
  present: "M3 4h18M5 4v11h14V4M12 15v3M8 21l4-3 4 3",
};

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function button(bar, icon, label, onclick) {
  const made = add(bar, "button", { type: "button", onclick });
  made.innerHTML = `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[icon]}"/></svg><span></span>`;
  made.rename = (text) => (made.ariaLabel = made.lastChild.textContent = text);
  made.rename(label);
  return made;
}

// The clipboard's own interface is missing on plain HTTP, which is how a class reaches a teacher's machine.
async function copy(field) {
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    return true;
  } catch {
    return document.execCommand("copy");
  }
}

// Runs an action on the browser's storage, which its settings may forbid.
function stored(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

// The browser decides who the visitor is, and adopts the server's secret only if it has none. Its cookie
// merely lets the server know from the first moment. Returns the secret.
function identify({ cookie, secret, seconds }) {
  const inCookie = document.cookie.match(new RegExp(`(?:^|; )${cookie}=([^;]*)`))?.[1];
  const known = [stored((storage) => storage.getItem(cookie)), inCookie].find((text) => /^[0-9a-f]{32}$/.test(text));
  const chosen = known ?? secret;
  stored((storage) => storage.setItem(cookie, chosen));
  const secure = location.protocol == "https:" ? "; secure" : "";
  document.cookie = `${cookie}=${chosen}; max-age=${seconds}; path=/; samesite=lax${secure}`;
  return chosen;
}

// Streamlit adds an entry to the history whenever the address changes, and a page undoes any step back to
// one of its own earlier addresses. So each page gets one entry, and Back leads to the page before.
function oneEntryToAPage() {
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) =>
    new URL(url, location).pathname == location.pathname ? history.replaceState(state, title, url) : push(state, title, url);
}

function create(app) {
  oneEntryToAPage();
  const bar = add(app, "div", { className: "tfmp-toolbar" });
  bar.summary = add(app, "div", { className: "tfmp-summary" });
  const note = add(app, "div", { className: "tfmp-note", role: "status", hidden: true });
  const [verdict, field, words] = ["strong", "input", "p"].map((tag) => add(note, tag));
  Object.assign(field, { readOnly: true, ariaLabel: "Link to this view" });

  button(bar, "link", "Copy link", async () => {
    note.style.background = getComputedStyle(app).backgroundColor;
    note.hidden = false;
    note.classList.toggle("partial", bar.data.partial);
    field.value = location.href;
    words.textContent = bar.data.note;
    const copied = await copy(field);
    verdict.textContent = !copied ? "Copy this link" : bar.data.partial ? "Copied, but not all of it" : "Link copied";
  });

  const present = (on) => {
    document.documentElement.classList.toggle("presenting", on);
    toggle.rename(on ? "Stop presenting" : "Present");
    sessionStorage.tfmpPresenting = on ? "on" : "";
  };
  const toggle = button(bar, "present", "Present", () => present(!sessionStorage.tfmpPresenting));
  present(Boolean(sessionStorage.tfmpPresenting));

  addEventListener("pointerdown", (event) => (note.hidden ||= !note.contains(event.target)), true);
  // On a phone the menu is in the sidebar, which would go on covering the page that was chosen.
  addEventListener("click", ({ target }) => {
    if (!target.closest?.("[data-testid=stSidebarNavLink]")) return;
    setTimeout(() => app.querySelector("[data-testid=stSidebarCollapseButton] button[aria-expanded=true]")?.click());
  }, true);
  addEventListener("keydown", (event) => {
    if (event.key != "Escape") return;
    if (note.hidden && !document.querySelector("[role=listbox], [role=dialog], [role=menu], dialog[open]")) present(false);
    note.hidden = true;
  }, true);
  // Another tab of this visitor has cleared their work, or was the later of two to choose a secret.
  addEventListener("storage", ({ key, newValue }) => {
    if (key == "tfmpCleared" && newValue) location.replace(location.pathname);
    else if (key == bar.data.visitor.cookie && newValue) bar.identify();
  });
  // The server may have forgotten this tab meanwhile, and the next page change would not bring it the address.
  new MutationObserver(() => app.dataset.testConnectionState == "CONNECTED" && bar.reconnected())
    .observe(app, { attributeFilter: ["data-test-connection-state"] });
  return bar;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const app = parentElement.closest(".stApp");
  const bar = app.querySelector(".tfmp-toolbar") ?? create(app);
  const before = bar.data;
  bar.data = data;
  bar.identify = () => {
    const secret = identify(bar.data.visitor);
    if (secret != bar.data.visitor.secret) setTriggerValue("secret", secret);
  };
  bar.identify();
  if (data.cleared && data.cleared != before?.cleared) stored((storage) => storage.setItem("tfmpCleared", data.cleared));
  bar.reconnected = () => setTriggerValue("reconnected", true);
  bar.summary.textContent = data.summary;
}
