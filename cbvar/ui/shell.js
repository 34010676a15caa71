// Streamlit adds a history entry for every change of the address, so Back would have to be pressed
// once for each move of a slider. Within one page, replace the entry.
history.pushState = function (state, title, address) {
  const samePage = new URL(address, location).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, address);
};

// A date box takes what was typed only when it loses the focus. Let Enter do it, as in other boxes.
window.cbvarEnter ??= !addEventListener("keyup", ({ key, target }) => {
  if (key !== "Enter" || !target.matches?.('[data-testid="stDateInput"] [role="spinbutton"]')) return;
  target.blur();
  target.focus();
});
