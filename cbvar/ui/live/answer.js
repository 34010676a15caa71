// The answer at the top of the page. While the controls are mounted, it shows what they publish.
export default function ({ parentElement, data }) {
  const box = parentElement.querySelector(".answer");

  function show() {
    const { answer, weight, stale = false } = window.cbvarFrame ?? data;
    [".headline", ".detail", ".reason"].forEach((part, at) => {
      box.querySelector(part).textContent = answer[at];
    });
    box.classList.toggle("infeasible", weight == null);
    box.classList.toggle("stale", stale);
    box.setAttribute("aria-busy", stale);
  }

  box.listening?.abort();
  box.listening = new AbortController();
  window.addEventListener("cbvar-frame", show, { signal: box.listening.signal });
  show();
  return () => box.listening.abort();
}
