// Reading a curve that Python sent: { x, series, steps }, where a value below 0 is infeasible.

// The contract's series, which are stacked in this order from the bottom.
const PARTS = ["keep", "convert", "cash_out"];

function percent(fraction, decimals = 2) {
  return `${Number((fraction * 100).toFixed(decimals))}%`;
}

// The paper's λ*, or the contract's part to keep.
function leading({ series }) {
  return series.weight ?? series.keep;
}

// The last x at which the curve changes. Past it there is nothing more to see.
function lastChange(curve) {
  const values = leading(curve);
  const last = values.findLastIndex((value, at) => at && value !== values[at - 1]);
  return curve.x[Math.max(last, 0)];
}

// The solved point that stands for x: a staircase's step, or else the nearest.
function pointAt(curve, x) {
  const before = Math.max(
    curve.x.findLastIndex((each) => each <= x),
    0,
  );
  const after = Math.min(before + 1, curve.x.length - 1);
  const flat = Object.values(curve.series).every((values) => values[before] === values[after]);
  if (curve.steps || flat) return { x, at: before };
  const at = x - curve.x[before] <= curve.x[after] - x ? before : after;
  return { x: curve.x[at], at };
}

function infeasibleSpans(curve) {
  const first = leading(curve).findIndex((value) => value < 0);
  if (first < 0) return [];
  const last = leading(curve).findLastIndex((value) => value < 0);
  return [[curve.x[first], curve.x[Math.min(last + 1, curve.x.length - 1)]]];
}

function pathOf(curve, name, toX, toY) {
  const values = curve.series[name];
  return values
    .map((value, at) => {
      if (value < 0) return "";
      const [x, y] = [toX(curve.x[at]), toY(value)];
      if (!at || values[at - 1] < 0) return `M${x},${y}h0`;
      return curve.steps ? `H${x}V${y}` : `L${x},${y}`;
    })
    .join("");
}

function areaOf({ x, series }, name, toX, toY) {
  const known = [...x.keys()].filter((at) => series[name][at] >= 0);
  const edge = (names) =>
    known.map((at) => `${toX(x[at])},${toY(names.reduce((sum, n) => sum + series[n][at], 0))}`);
  const under = PARTS.slice(0, PARTS.indexOf(name));
  return known.length ? `M${[...edge([...under, name]), ...edge(under).reverse()].join("L")}Z` : "";
}
