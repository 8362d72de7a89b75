// The browser's half of panels/film.py. Streamlit calls it again on every run of the page.

const LEAST_HEIGHT = 420;

// The player reaches down to the bottom of the window, as it is when the page is scrolled to its top.
function roomBelow(holder) {
  const scrolled = holder.closest("[data-testid=stMain]")?.scrollTop ?? 0;
  return Math.max(LEAST_HEIGHT, innerHeight - holder.getBoundingClientRect().top - scrolled - 4);
}

function create(parent) {
  const holder = element(parent, "div", { className: "film" });
  const refresh = () => (holder.isConnected ? holder.player.refresh() : watcher.disconnect());
  // A switch between light and dark, and larger type.
  const watcher = new MutationObserver(() => requestAnimationFrame(refresh));
  watcher.observe(parent.closest(".stApp"), { attributeFilter: ["class"] });
  watcher.observe(document.documentElement, { attributeFilter: ["class", "style"] });
  window.onresize = refresh;
  return holder;
}

export default function ({ data, parentElement, setTriggerValue }) {
  const holder = parentElement.querySelector(".film") ?? create(parentElement);
  if (holder.film !== data.film) {
    // A new schedule of the same flights goes on from where the last one was, even after a visit to another page.
    const from = window.tfmpPlayer?.state();
    window.tfmpPlayer?.pause();
    holder.replaceChildren();
    const options = { room: () => roomBelow(holder), from, conditions: data.conditions };
    window.tfmpPlayer = holder.player = createPlayer(holder, JSON.parse((holder.film = data.film)), options);
    keepButton(holder.querySelector(".controls"), () => holder.keep({ time: holder.player.state().time }));
  }
  holder.keep = (view) => setTriggerValue("keep", view);
  holder.player.refresh();
}
