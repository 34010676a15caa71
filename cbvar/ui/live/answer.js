// The answer at the top of the page. While the controls are mounted, it shows what they publish.
export default function ({ parentElement, data }) {
  const box = parentElement.querySelector(".answer");
  const table = box.querySelector(".choices");

  function show() {
    const { answer, feasible, choices, note, stale = false } = window.cbvarFrame ?? data;
    const words = JSON.stringify([answer, feasible, choices, note, stale]);
    if (words === box.words) return;
    box.words = words;
    [".headline", ".lead", ".detail", ".reason", ".caution"].forEach((part, at) => {
      box.querySelector(part).textContent = answer[at] ?? "";
    });
    table.hidden = !choices;
    table.caption.textContent = note ?? "";
    table.tBodies[0].replaceChildren(...(choices ?? []).map(row));
    box.classList.toggle("infeasible", !feasible);
    box.classList.toggle("stale", stale);
    box.setAttribute("aria-busy", stale);
  }

  box.listening?.abort();
  box.listening = new AbortController();
  window.addEventListener("cbvar-frame", show, { signal: box.listening.signal });
  show();
  return () => box.listening.abort();
}

function row(texts, down) {
  const element = document.createElement("tr");
  texts.forEach((textContent, across) => {
    const cell = document.createElement(down && across ? "td" : "th");
    element.append(Object.assign(cell, { textContent, scope: down ? "row" : "col" }));
  });
  return element;
}
