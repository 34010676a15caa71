// The live chart. Only numbers and fixed titles go into its markup.

const MARGIN = { left: 58, right: 14, top: 12, bottom: 44 };
const SYMBOLS = { weight: "λ*", risk: "α*" };

class Chart {
  constructor(plot) {
    this.plot = plot;
    this.svg = plot.querySelector("svg");
    this.tip = plot.querySelector(".tip");
    this.size = { width: plot.clientWidth, height: plot.clientHeight };
    new ResizeObserver(([{ contentRect }]) => {
      this.size = contentRect;
      if (this.view) this.draw(this.view);
    }).observe(plot);
    plot.onpointermove = plot.onpointerdown = (event) => this.hover(event);
    plot.onpointerleave = () => this.leave();
  }

  // The axis grows during a drag, so nothing leaves it, and shrinks only when the page settles.
  fit({ first, frame, curve, pins, settled }) {
    const reach = Math.max(frame.x ?? 0, ...[curve, ...pins].filter(Boolean).map(lastChange));
    const [low, high] = first
      ? [0, [0.3, 0.6].find((limit) => reach < limit - 0.02) ?? 1]
      : [Math.min(0.98, Math.floor((frame.x ?? 1) * 50) / 50), Math.ceil(Math.max(reach, 1.05) * 25 + 0.3) / 25];
    const held = !settled && this.range;
    this.range = held ? [Math.min(low, held[0]), Math.max(high, held[1])] : [low, high];
  }

  draw(view) {
    this.view = view;
    this.fit(view);
    const { frame, curve, pins, titles, first } = view;
    const [low, high] = this.range;
    const [left, right] = [MARGIN.left, Math.max(this.size.width - MARGIN.right, MARGIN.left + 1)];
    const [top, bottom] = [MARGIN.top, Math.max(this.size.height - MARGIN.bottom, MARGIN.top + 1)];
    const toX = (x) => +(left + ((x - low) / (high - low)) * (right - left)).toFixed(1);
    const toY = (y) => +(bottom - ((y + 0.04) / 1.08) * (bottom - top)).toFixed(1);
    const showX = first ? percent : (x) => String(Number(x.toFixed(4)));
    Object.assign(this, { left, right, top, bottom, toX, showX });
    const lines = (each, extra) =>
      Object.keys(SYMBOLS)
        .filter((name) => each[name])
        .map((name) => `<path class="${name} ${extra}" d="${pathOf(each, name, toX, toY)}"/>`);
    this.svg.innerHTML = [
      `<clipPath id="inside"><rect x="${left}" y="0" width="${right - left}" height="${bottom}"/></clipPath>`,
      `<pattern id="hatch" width="8" height="8" patternUnits="userSpaceOnUse" patternTransform="rotate(45)"><path class="hatch" d="M4,0V8"/></pattern>`,
      ...[0, 0.2, 0.4, 0.6, 0.8, 1].map(
        (y) =>
          `<path class="grid" d="M${left},${toY(y)}H${right}"/>` +
          `<text x="${left - 6}" y="${toY(y) + 4}" text-anchor="end">${percent(y)}</text>`,
      ),
      ...ticks(low, high, (right - left) / 52).map(
        (x) => `<text x="${toX(x)}" y="${bottom + 16}" text-anchor="middle">${showX(x)}</text>`,
      ),
      `<text class="title" x="${(left + right) / 2}" y="${bottom + 38}" text-anchor="middle">${titles[0]}</text>`,
      `<text class="title" transform="translate(12,${(top + bottom) / 2}) rotate(-90)" text-anchor="middle">${titles[1]}</text>`,
      `<g clip-path="url(#inside)">`,
      ...(curve ? infeasibleSpans(curve) : []).map(([from, to]) => this.hatched(from, to)),
      ...pins.flatMap((pin) => lines(pin, `pinned pin-${pin.slot}`)),
      ...(curve ? lines(curve, "current") : []),
      `</g><path class="guide hover"/>`,
      ...(curve ? this.marks(frame, curve, toY) : []),
    ].join("");
  }

  hatched(from, to) {
    const [start, end] = [Math.max(this.toX(from), this.left), Math.min(this.toX(to), this.right)];
    if (end <= start) return "";
    const label = `<text class="value" x="${(start + end) / 2}" y="${this.top + 40}" text-anchor="middle">Infeasible</text>`;
    return (
      `<rect class="infeasible" x="${start}" y="${this.top}" width="${end - start}" height="${this.bottom - this.top}" fill="url(#hatch)"/>` +
      (end - start > 64 ? label : "")
    );
  }

  marks(frame, curve, toY) {
    const x = this.toX(frame.x);
    const guide = `<path class="guide" d="M${x},${this.top}V${this.bottom}"/>`;
    if (frame.weight == null) {
      return [guide, `<text class="value mark" x="${x}" y="${toY(0.5)}" text-anchor="middle">✕</text>`];
    }
    const [side, anchor] = x > this.right - 90 ? [-11, "end"] : [11, "start"];
    const names = Object.keys(SYMBOLS).filter((name) => curve[name]);
    return [guide].concat(
      names.map((name) => {
        const y = toY(frame[name]);
        const other = frame[names.find((each) => each !== name)];
        const above = other == null ? frame[name] < 0.08 : frame[name] < 0.9 && (frame[name] < 0.08 && other > 0.16 || frame[name] > other || (frame[name] === other && name === "weight"));
        return (
          `<circle class="${name}" cx="${x}" cy="${y}" r="5.5"/>` +
          `<text class="value mark" x="${x + side}" y="${y + (above ? -9 : 19)}" text-anchor="${anchor}">${SYMBOLS[name]} ${percent(frame[name])}</text>`
        );
      }),
    );
  }

  hover(event) {
    const box = this.plot.getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top];
    const { curve, pins, first } = this.view;
    if (!curve || across < this.left || across > this.right) return this.leave();
    const [low, high] = this.range;
    const { x, at } = pointAt(curve, Number((low + ((across - this.left) / (this.right - this.left)) * (high - low)).toFixed(3)));
    const values = (each, index) =>
      each.weight[index] < 0
        ? "infeasible"
        : Object.keys(SYMBOLS)
            .filter((name) => each[name])
            .map((name) => `${SYMBOLS[name]} ${percent(each[name][index])}`)
            .join(", ");
    this.tip.textContent = [
      `${first ? "α" : "β*"} ${this.showX(x)}: ${values(curve, at)}`,
      ...pins.map((pin) => `${pin.label}: ${values(pin, pointAt(pin, x).at)}`),
    ].join("\n");
    this.tip.hidden = false;
    this.tip.style.left = `${Math.max(0, Math.min(across + 12, box.width - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${Math.max(0, down - this.tip.offsetHeight - 10)}px`;
    this.svg.querySelector(".hover").setAttribute("d", `M${this.toX(x)},${this.top}V${this.bottom}`);
  }

  leave() {
    this.tip.hidden = true;
    this.svg.querySelector(".hover")?.removeAttribute("d");
  }
}

function ticks(low, high, most) {
  const rough = (high - low) / Math.max(most, 2);
  const unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * [1, 2, 5, 10].find((factor) => unit * factor >= rough);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, at) => (first + at) * step);
}
