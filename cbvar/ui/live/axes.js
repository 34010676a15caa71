// Axes, hatching and legends, as the Plotly charts on the other pages look.

const MARGIN = { left: 58, right: 14, top: 12, bottom: 44 };

// Calls `redraw` whenever the element's size changes, and keeps that size at hand.
function measured(element, redraw) {
  const size = { width: element.clientWidth, height: element.clientHeight };
  new ResizeObserver(([{ contentRect }]) => {
    Object.assign(size, { width: contentRect.width, height: contentRect.height });
    redraw();
  }).observe(element);
  return size;
}

class Axes {
  // Each of x and y is { range, show, title, room?, whole? }; `room` is the pixels that a tick needs.
  constructor(size, x, y) {
    const { left, top } = MARGIN;
    const [right, bottom] = [
      Math.max(size.width - MARGIN.right, left + 1),
      Math.max(size.height - MARGIN.bottom, top + 1),
    ];
    const scale =
      ([low, high], from, to) =>
      (value) =>
        +(from + ((value - low) / (high - low)) * (to - from)).toFixed(1);
    Object.assign(this, {
      x,
      y,
      left,
      right,
      top,
      bottom,
      toX: scale(x.range, left, right),
      toY: scale(y.range, bottom, top),
    });
  }

  markup() {
    const { x, y, left, right, top, bottom, toX, toY } = this;
    return [
      `<pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path class="hatch" d="M4,0V8"/></pattern>`,
      ...ticks(y, (bottom - top) / 36).map(
        (value) =>
          `<path class="grid" d="M${left},${toY(value)}H${right}"/>` +
          `<text x="${left - 6}" y="${toY(value) + 4}" text-anchor="end">${y.show(value)}</text>`,
      ),
      ...ticks(x, (right - left) / (x.room ?? 52)).map(
        (value) =>
          `<text x="${toX(value)}" y="${bottom + 16}" text-anchor="middle">${x.show(value)}</text>`,
      ),
      `<text class="title" x="${(left + right) / 2}" y="${bottom + 38}" text-anchor="middle">${escaped(x.title)}</text>`,
      `<text class="title" transform="translate(12,${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${escaped(y.title)}</text>`,
    ].join("");
  }
}

function ticks({ range: [low, high], whole }, most) {
  const rough = Math.max((high - low) / Math.max(most, 2), whole ? 1 : 0);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => unit * factor >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from(
    { length: Math.floor(high / step + 1e-9) - first + 1 },
    (_, at) => (first + at) * step + 0,
  );
}

function escaped(text) {
  return text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

function legendEntry(tag, stroke, text) {
  const element = document.createElement(tag);
  element.innerHTML = `<svg><path class="${stroke}" d="M0,5H24"/></svg>`;
  element.append(text);
  return element;
}
