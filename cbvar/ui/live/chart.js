// The live chart: the curve, pinned curves, infeasible stretches, the marked point and hover.

const SYMBOLS = { weight: "λ*", risk: "α*" };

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
    const lines = (each, extra) =>
      Object.keys(SYMBOLS)
        .filter((name) => each[name])
        .map((name) => `<path class="${name} ${extra}" d="${pathOf(each, name, toX, toY)}"/>`);
    this.svg.innerHTML = [
      `<clipPath id="inside"><rect x="${left}" y="0" width="${right - left}" height="${bottom}"/></clipPath>`,
      axes.markup(),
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
      return [
        guide,
        `<text class="value mark" x="${x}" y="${this.bottom + 4}" text-anchor="middle">✕</text>`,
      ];
    }
    const [side, anchor] = x > this.right - 90 ? [-11, "end"] : [11, "start"];
    const names = Object.keys(SYMBOLS).filter((name) => curve[name]);
    return [guide].concat(
      names.map((name) => {
        const y = toY(frame[name]);
        const other = frame[names.find((each) => each !== name)];
        // Two close labels go to opposite sides of their points; a lone one stays off the axis.
        const crowded = Math.abs(frame[name] - other) < 0.16;
        const above = crowded
          ? name === "weight"
            ? frame[name] >= other
            : frame[name] > other
          : frame[name] < 0.08;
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
    const { x, at } = pointAt(
      curve,
      Number((low + ((across - this.left) / (this.right - this.left)) * (high - low)).toFixed(3)),
    );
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
    this.svg
      .querySelector(".hover")
      .setAttribute("d", `M${this.toX(x)},${this.top}V${this.bottom}`);
  }

  leave() {
    this.tip.hidden = true;
    this.svg.querySelector(".hover")?.removeAttribute("d");
  }
}
