// Streamlit adds a history entry for every change of the address, so Back would have to be pressed
// once for each move of a slider. Within one page, replace the entry.
history.pushState = function (state, title, address) {
  const samePage = new URL(address, location).pathname === location.pathname;
  History.prototype[samePage ? "replaceState" : "pushState"].call(history, state, title, address);
};
