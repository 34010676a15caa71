// The live chart: the curve, pinned curves, infeasible stretches, the marked point and hover.

const SYMBOLS = { weight: "λ*", keep: "Keep", convert: "Convert", cash_out: "Cash out", risk: "α*" };

class Chart {
  constructor(plot) {
    this.plot = plot;
    this.svg = plot.querySelector("svg");
    this.tip = plot.querySelector(".tip");
    this.size = measured(plot, () => this.view && this.draw(this.view));
    plot.onpointermove = plot.onpointerdown = (event) => this.hover(event);
    plot.onpointerleave = () => this.leave();
  }

  // The axis grows during a drag, so nothing leaves it, and shrinks only when the page settles.
  fit({ first, frame, curve, pins, settled }) {
    const reach = Math.max(frame.x ?? 0, ...[curve, ...pins].filter(Boolean).map(lastChange));
    const [low, high] = first
      ? [0, [0.3, 0.6].find((limit) => reach < limit - 0.02) ?? 1]
      : [
          Math.min(0.98, Math.floor((frame.x ?? 1) * 50) / 50),
          Math.ceil(Math.max(reach, 1.05) * 25 + 0.3) / 25,
        ];
    const held = !settled && this.range;
    this.range = held ? [Math.min(low, held[0]), Math.max(high, held[1])] : [low, high];
  }

  draw(view) {
    this.view = view;
    this.fit(view);
    const { frame, curve, pins, titles, first } = view;
    const showX = first ? percent : (x) => String(Number(x.toFixed(4)));
    const axes = new Axes(
      this.size,
      { range: this.range, show: showX, title: titles[0] },
      { range: [-0.04, 1.04], show: percent, title: titles[1] },
    );
    const { left, right, top, bottom, toX, toY } = axes;
    Object.assign(this, { left, right, top, bottom, toX, showX });
    // A pinned contract shows the part to keep, as a line.
    const paths = (each, extra) =>
      Object.keys(each.series).map((name) =>
        extra === "current" && PARTS.includes(name)
          ? `<path class="area ${name} current" d="${areaOf(each, name, toX, toY)}"/>`
          : PARTS.indexOf(name) > 0
            ? ""
            : `<path class="${name} ${extra}" d="${pathOf(each, name, toX, toY)}"/>`,
      );
    this.svg.innerHTML = [
      `<clipPath id="inside"><rect x="${left}" y="0" width="${right - left}" height="${bottom}"/></clipPath>`,
      axes.markup(),
      `<g clip-path="url(#inside)">`,
      ...(curve ? infeasibleSpans(curve) : []).map(([from, to]) => this.hatched(from, to)),
      ...(curve ? paths(curve, "current") : []),
      ...pins.flatMap((pin) => paths(pin, `pinned pin-${pin.slot}`)),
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
    if (!frame.feasible) {
      return [
        guide,
        `<text class="value mark" x="${x}" y="${this.bottom + 4}" text-anchor="middle">✕</text>`,
      ];
    }
    const [side, anchor] = x > this.right - 110 ? [-11, "end"] : [11, "start"];
    const { values } = frame;
    const label = (name, y) =>
      `<text class="value mark" x="${x + side}" y="${y}" text-anchor="${anchor}">${SYMBOLS[name]} ${percent(values[name])}</text>`;
    const names = Object.keys(curve.series);
    const [parts, points] = [true, false].map((part) =>
      names.filter((name) => PARTS.includes(name) === part),
    );
    let [under, lowest] = [0, this.bottom + 10];
    const inAreas = parts.map((name) => {
      under += values[name];
      if (!values[name]) return "";
      lowest = Math.min(toY(under - values[name] / 2) + 4, lowest - 16);
      return label(name, lowest);
    });
    const onLines = points.map((name) => {
      const y = toY(values[name]);
      const other = values[points.find((each) => each !== name)];
      // Two close labels go to opposite sides of their points; a lone one stays off the axis.
      const crowded = Math.abs(values[name] - other) < 0.16;
      const above = crowded
        ? name === "weight"
          ? values[name] >= other
          : values[name] > other
        : values[name] < 0.08;
      const text = parts.length ? "" : label(name, y + (above ? -9 : 19));
      return `<circle class="${name}" cx="${x}" cy="${y}" r="5.5"/>${text}`;
    });
    return [guide, ...inAreas, ...onLines];
  }

  hover(event) {
    const box = this.plot.getBoundingClientRect();
    const [across, down] = [event.clientX - box.left, event.clientY - box.top];
    const { curve, pins, first } = this.view;
    if (!curve || across < this.left || across > this.right) return this.leave();
    const [low, high] = this.range;
    const { x, at } = pointAt(
      curve,
      Number((low + ((across - this.left) / (this.right - this.left)) * (high - low)).toFixed(3)),
    );
    const values = (each, index) =>
      leading(each)[index] < 0
        ? "infeasible"
        : Object.entries(each.series)
            .map(([name, series]) => `${SYMBOLS[name]} ${percent(series[index])}`)
            .join(", ");
    this.tip.textContent = [
      `${first ? "α" : "β*"} ${this.showX(x)}: ${values(curve, at)}`,
      ...pins.map((pin) => `${pin.label}: ${values(pin, pointAt(pin, x).at)}`),
    ].join("\n");
    this.tip.hidden = false;
    this.tip.style.left = `${Math.max(0, Math.min(across + 12, box.width - this.tip.offsetWidth))}px`;
    this.tip.style.top = `${Math.max(0, down - this.tip.offsetHeight - 10)}px`;
    this.svg
      .querySelector(".hover")
      .setAttribute("d", `M${this.toX(x)},${this.top}V${this.bottom}`);
  }

  leave() {
    this.tip.hidden = true;
    this.svg.querySelector(".hover")?.removeAttribute("d");
  }
}
