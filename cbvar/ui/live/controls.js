// Choosing the frame to show. Frames hold for one slider at a time, so when two have moved and
// Python has yet to answer, the last frame stays, dimmed, until it does.

const MAX_PINS = 3;
const pinsByKind = (window.cbvarPins ??= {});

class Controls {
  constructor(root) {
    this.root = root;
    this.chart = new Chart(root.querySelector(".plot"));
    this.sliders = new Map();
    this.pending = {}; // Released, and not yet acknowledged by Python.
    this.moving = {}; // Still under the thumb.
    root.querySelector(".pin").onclick = () => this.pin();
  }

  receive(data, send) {
    Object.assign(this, { data, send });
    if (data.acknowledged === this.token) this.pending = {};
    const names = data.sliders.map(({ name }) => name);
    if (String(names) !== String([...this.sliders.keys()])) {
      const template = this.root.querySelector("template.slider");
      const actions = { move: this.move.bind(this), commit: this.commit.bind(this) };
      this.sliders = new Map(names.map((name) => [name, new Slider(template, name, actions)]));
      this.moving = {};
      this.root
        .querySelector(".sliders")
        .replaceChildren(...[...this.sliders.values()].map((each) => each.element));
    }
    for (const spec of data.sliders) this.sliders.get(spec.name).describe(spec);
    this.render();
  }

  move(name, value) {
    this.moving[name] = value;
    if (name === "window") moveShade(this.data.starts[value - 1]);
    this.render();
  }

  commit(name, value) {
    value ??= this.moving[name];
    if (value == null) return;
    delete this.moving[name];
    if (value !== this.valueOf(name)) {
      this.pending[name] = value;
      this.token = `${Date.now()}-${Math.random()}`;
      const held = this.data.sliders.flatMap(({ keys }) => keys);
      this.send("edit", { token: this.token, values: { ...this.pending }, held });
      if (name === "window") moveShade(this.data.starts[value - 1]);
    }
    this.render();
  }

  valueOf(name) {
    return this.moving[name] ?? this.pending[name] ?? this.sliders.get(name).spec.value;
  }

  render() {
    const { settled, along, titles } = this.data;
    const moved = this.data.sliders.filter(({ name, value }) => this.valueOf(name) !== value);
    const [only] = moved;
    const known = !only
      ? settled
      : moved.length === 1 && this.sliders.get(only.name).frameAt(this.valueOf(only.name));
    // The slider that the curve runs along has no curves. One that is null cannot be solved.
    if (known) this.frame = known.curve === undefined ? { ...known, curve: settled.curve } : known;
    const { frame } = this;
    for (const [name, slider] of this.sliders) {
      slider.show(this.valueOf(name), frame.meanings?.[name] ?? settled.meanings[name]);
    }
    const state = !known ? "stale" : only || Object.keys(this.pending).length ? "ahead" : "settled";
    this.root.querySelector(".controls").className = `controls ${state}`;
    this.root.querySelector(".pin").disabled = !known || !frame.curve;
    document.body.classList.toggle("cbvar-ahead", state !== "settled");
    const [pins, inputs] = [this.pins(), this.inputs()];
    for (const pin of pins) {
      const differing = Object.keys(pin.inputs).filter((name) => pin.inputs[name] !== inputs[name]);
      const named = differing.slice(0, 3).map((name) => pin.inputs[name]);
      pin.label = named.join(", ") + (differing.length > 3 ? ", …" : "") || "As now";
    }
    this.chart.draw({
      frame,
      curve: frame.curve,
      pins,
      titles,
      first: along === "alpha",
      settled: state === "settled" && !Object.keys(this.moving).length,
    });
    this.legend(pins);
    publish({ ...frame, stale: !known });
  }

  pins() {
    return (pinsByKind[this.data.kind] ??= []);
  }

  // All that the curve depends on, each as a few words.
  inputs() {
    const fixed = this.data.sliders.filter(({ name }) => name !== this.data.along);
    const said = ({ name, symbol, unit }) =>
      `${symbol} ${this.valueOf(name)}${unit === "%" ? unit : unit[0] === "×" ? "" : ` ${unit}`}`;
    return { ...Object.fromEntries(fixed.map((each) => [each.name, said(each)])), ...this.data.inputs };
  }

  pin() {
    const pins = this.pins();
    if (pins.length === MAX_PINS) pins.shift();
    const slot = [0, 1, 2].find((each) => pins.every((pin) => pin.slot !== each));
    pins.push({ ...this.frame.curve, slot, inputs: this.inputs() });
    this.render();
  }

  legend(pins) {
    const signature = JSON.stringify([this.data.kind, pins.map(({ slot, label }) => [slot, label])]);
    if (signature === this.signature) return;
    this.signature = signature;
    const series = Object.keys(this.data.settled.curve.series);
    const unpin = (pin) =>
      Object.assign(legendEntry("button", `${series[0]} pinned pin-${pin.slot}`, `${pin.label} ✕`), {
        title: "Remove this pinned curve",
        onclick: () => {
          pins.splice(pins.indexOf(pin), 1);
          this.render();
        },
      });
    const entry = (name) =>
      legendEntry("span", PARTS.includes(name) ? `swatch ${name}` : name, this.data.names[name]);
    this.root.querySelector(".legend").replaceChildren(...series.map(entry), ...pins.map(unpin));
  }
}

// Figure 1's shade is moved in place. Plotly would draw the whole chart again for it.
function moveShade(start) {
  const figure = document.querySelector(".st-key-figure-1 .js-plotly-plot");
  const at = figure?.layout?.shapes?.findIndex(({ name }) => name === "Window") ?? -1;
  if (start === undefined || at < 0) return;
  const path = figure.querySelector(`.shapelayer path[data-index="${at}"]`);
  const axis = figure._fullLayout?.xaxis;
  const [, top, end, bottom] = path?.getAttribute("d").match(/^M[^,]+,(.+)H(.+)V(.+)H.+Z$/) ?? [];
  if (!top || !axis?.l2p) return window.Plotly.relayout(figure, { [`shapes[${at}].x0`]: start });
  const left = axis._offset + axis.l2p((figure.layout.shapes[at].x0 = start));
  path.setAttribute("d", `M${left},${top}H${end}V${bottom}H${left}Z`);
}

function publish(frame) {
  window.cbvarFrame = frame;
  window.dispatchEvent(new Event("cbvar-frame"));
}

export default function ({ parentElement, data, setStateValue }) {
  const frame = parentElement.querySelector(".frame");
  frame.controls ??= new Controls(parentElement);
  frame.controls.receive(data, setStateValue);
  return () => {
    document.body.classList.remove("cbvar-ahead");
    publish(null);
  };
}
