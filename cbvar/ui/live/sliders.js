// One slider: a native range input, a box for an exact value, and the value's meaning.

// Frames and curves by key. Python leaves out those that it is told are here.
const held = (window.cbvarHeld ??= new Map());
const MOST_HELD = 24;

function hold(key, text) {
  const value = text ?? held.get(key);
  held.delete(key);
  if (value) held.set(key, value);
  if (held.size > MOST_HELD) held.delete(held.keys().next().value);
  return value ?? "[]";
}

class Slider {
  constructor(template, name, { move, commit }) {
    this.element = template.content.firstElementChild.cloneNode(true);
    this.element.dataset.name = name;
    this.range = this.element.querySelector("[type=range]");
    this.typed = this.element.querySelector("[type=number]");
    this.range.id = this.element.querySelector("label").htmlFor = `range-${name}`;
    this.range.oninput = () => {
      this.typed.value = this.range.value;
      move(name, this.range.valueAsNumber);
    };
    this.range.onchange = () => commit(name, this.range.valueAsNumber);
    // A drag that ends where it began fires no change event.
    this.range.onpointerup = this.range.onblur = () => commit(name, null);
    this.typed.oninput = () => (this.typing = true);
    this.typed.onchange = this.typed.onblur = () => {
      if (!this.typing) return;
      this.typing = false;
      commit(
        name,
        Number.isFinite(this.typed.valueAsNumber) ? this.typed.valueAsNumber : this.spec.value,
      );
    };
  }

  describe(spec) {
    this.frames = this.curves = null;
    this.texts = [hold(spec.keys[0], spec.frames), hold(spec.keys[1], spec.curves)];
    this.spec = spec;
    Object.assign(this.range, { min: spec.min, max: spec.max, step: spec.step });
    Object.assign(this.element.querySelector("label"), {
      textContent: spec.label,
      title: spec.help,
    });
    this.element.querySelector(".unit").textContent = spec.unit;
    this.typed.setAttribute("aria-label", `${spec.label}, exact value`);
  }

  show(value, meaning) {
    this.range.value = value;
    if (!this.typing) this.typed.value = Number(value.toPrecision(10));
    this.range.setAttribute("aria-valuetext", `${value} ${this.spec.unit}: ${meaning}`);
    const shown = this.element.querySelector(".meaning");
    if (shown.textContent !== meaning) shown.textContent = meaning;
  }

  // What Python solved for this value, or nothing if it lies between the slider's positions.
  frameAt(value) {
    const position = (value - this.spec.min) / this.spec.step;
    if (Math.abs(position - Math.round(position)) > 1e-6) return undefined;
    let last; // A frame leaves out what the one before it has.
    this.frames ??= JSON.parse(this.texts[0]).map((each) => (last = { ...last, ...each }));
    this.curves ??= JSON.parse(this.texts[1]);
    const at = Math.round(position);
    return this.frames[at] && { ...this.frames[at], curve: this.curves[at] };
  }
}
