// Starts a downloaded talk, whose `slides` come before this.
const deck = new Deck(document.body, window.Plotly, {
  "Full screen": () => (document.fullscreenElement ? document.exitFullscreen() : deck.root.requestFullscreen()),
  Print: () => deck.drawn.then(() => print()),
});
addEventListener("keydown", (event) => deck.press(event));
deck.setSlides(slides).then(() => {
  deck.go(deck.index, deck.revealed);
  document.body.ariaBusy = "false";
});
