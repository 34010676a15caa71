// The payoffs' distribution. It changes at every release, and a Plotly chart would be built anew
// each time, which takes longer than all the rest of the page.

const show = new Intl.NumberFormat("en", { maximumSignificantDigits: 7 }).format;

function drawPayoffs(plot) {
  const { labels, width, shortfalls, rest, floor, certain } = plot.data;
  const edges = [...shortfalls.starts, ...rest.starts, floor, certain];
  const range = [Math.min(...edges) - width, Math.max(...edges) + 2 * width];
  const axes = new Axes(
    plot.size,
    { range, show, title: labels.title, room: 30 + 7 * show(Number(range[1].toPrecision(4))).length },
    {
      range: [0, Math.max(...shortfalls.counts, ...rest.counts) * 1.05],
      show,
      title: "Scenarios",
      whole: true,
    },
  );
  const { toX, toY, top, bottom } = axes;
  const bars = (kind, { starts, counts }) =>
    starts.map(
      (start, at) =>
        `<rect class="${kind}" x="${toX(start) + 0.5}" y="${toY(counts[at])}" width="${Math.max(toX(start + width) - toX(start) - 1, 1)}" height="${bottom - toY(counts[at])}">` +
        `<title>${counts[at]} from ${show(start)} to ${show(start + width)}</title></rect>`,
    );
  plot.querySelector("svg").innerHTML = [
    axes.markup(),
    ...bars("shortfalls", shortfalls),
    ...bars("rest", rest),
    `<path class="floor" d="M${toX(floor)},${top}V${bottom}"/>`,
    `<path class="certain" d="M${toX(certain)},${top}V${bottom}"/>`,
  ].join("");
}

export default function ({ parentElement, data }) {
  const plot = parentElement.querySelector(".plot");
  plot.data = data;
  plot.size ??= measured(plot, () => drawPayoffs(plot));
  const entries = ["shortfalls", "rest", "floor", "certain"].map((kind) =>
    legendEntry("span", kind, data.labels[kind]),
  );
  parentElement.querySelector(".legend").replaceChildren(...entries);
  drawPayoffs(plot);
}
