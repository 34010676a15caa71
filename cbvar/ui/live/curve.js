// Reading a curve that Python sent: { x, weight, risk?, steps }, where a value below 0 is infeasible.

function percent(fraction, decimals = 2) {
  return `${Number((fraction * 100).toFixed(decimals))}%`;
}

// The last x at which the curve changes. Past it there is nothing more to see.
function lastChange({ x, weight }) {
  return x[
    Math.max(
      weight.findLastIndex((value, at) => at && value !== weight[at - 1]),
      0,
    )
  ];
}

// The solved point that stands for x: a staircase's step, or else the nearest.
function pointAt(curve, x) {
  const before = Math.max(
    curve.x.findLastIndex((each) => each <= x),
    0,
  );
  const after = Math.min(before + 1, curve.x.length - 1);
  const flat = ["weight", "risk"].every((name) => curve[name]?.[before] === curve[name]?.[after]);
  if (curve.steps || flat) return { x, at: before };
  const at = x - curve.x[before] <= curve.x[after] - x ? before : after;
  return { x: curve.x[at], at };
}

function infeasibleSpans({ x, weight }) {
  const first = weight.findIndex((value) => value < 0);
  if (first < 0) return [];
  const last = weight.findLastIndex((value) => value < 0);
  return [[x[first], x[Math.min(last + 1, x.length - 1)]]];
}

function pathOf(curve, name, toX, toY) {
  const values = curve[name];
  return values
    .map((value, at) => {
      if (value < 0) return "";
      const [x, y] = [toX(curve.x[at]), toY(value)];
      if (!at || values[at - 1] < 0) return `M${x},${y}h0`;
      return curve.steps ? `H${x}V${y}` : `L${x},${y}`;
    })
    .join("");
}
