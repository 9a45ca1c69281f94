// An assessment's plot. The server works out every curve, and thins it anew for each range shown.
const card = document.querySelector("[data-plot]");
const frame = card.querySelector(".scan-plot");
const legend = card.querySelector(".scan-legend");
const status = card.querySelector("[role=status]");
const dark = matchMedia("(prefers-color-scheme: dark)");
const HEIGHT = 420;
const NARROWEST = 1.00001;
const TRACES = { light: ["#17599c", "#17683a", "#7a3fa8", "#00707d", "#566170"], dark: ["#82b8f2", "#74d39a", "#cfa6f0", "#5fd3df", "#a2acba"] };
const hidden = new Set();
let whole, shown, plot, loading;

const colour = (name) => getComputedStyle(card).getPropertyValue(`--${name}`).trim();

function hertz(value, digits = 7) {
  const [scale, unit] = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"]].find(([size]) => value >= size) ?? [1, "Hz"];
  return `${Number((value / scale).toPrecision(digits))} ${unit}`;
}

// Round frequencies, at least a label's width apart.
function ticks({ bbox }, _axis, low, high) {
  const room = Math.max(2, bbox.width / devicePixelRatio / 90);
  if (high / low < 5) {
    const least = (high * Math.log(high / low)) / room;
    const step = [1, 2, 5, 10].map((digit) => digit * 10 ** Math.floor(Math.log10(least))).find((each) => each >= least);
    const first = Math.ceil(low / step);
    return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
  }
  const decades = Array.from({ length: 16 }, (_, power) => 10 ** power);
  const within = (digits) => decades.flatMap((decade) => digits.map((digit) => digit * decade)).filter((each) => each >= low && each <= high);
  return [[1, 2, 3, 5, 7], [1, 2, 5], [1, 3]].map(within).find((each) => each.length <= room) ?? within([1]);
}

function curves({ traces, limits }) {
  const palette = TRACES[dark.matches ? "dark" : "light"];
  const detectors = [...new Set(limits.map(({ detector }) => detector))];
  const lines = limits.flatMap((line) => {
    const name = [line.detector, line.polarisation].filter(Boolean).join(", ");
    const stroke = colour(detectors.indexOf(line.detector) % 2 ? "warn" : "bad");
    const band = { group: `± U_lab, ${name}`, x: line.x, stroke, width: 0 };
    return [
      { group: `Limit, ${name}`, x: line.x, y: line.limit, stroke, width: 2.5 },
      ...(line.adjusted ? [{ group: `Adjusted limit, ${name}`, x: line.x, y: line.adjusted, stroke, width: 1.5, dash: [7, 5] }] : []),
      { ...band, y: line.upper, shadesNext: true },
      { ...band, y: line.lower },
    ];
  });
  const levels = traces.map((trace, place) => ({
    ...trace,
    group: `${place + 1}. ${trace.name} (${[trace.detector, trace.polarisation, trace.conductor].filter(Boolean).join(", ")})`,
    mark: place + 1,
    stroke: palette[place % palette.length],
    width: trace.dots ? 0 : 1,
  }));
  return [...levels, ...lines];
}

function drawLegend(all) {
  const firsts = all.filter((curve, place) => all.findIndex(({ group }) => group === curve.group) === place);
  legend.replaceChildren(...firsts.map(({ group, stroke, width, dash, dots }) => {
    const label = document.createElement("label");
    const sample = dots ? `<circle cx="13" cy="5" r="4" fill="${stroke}"/>`
      : width ? `<path d="M0 5H26" stroke="${stroke}" stroke-width="${Math.max(width, 1.5)}" stroke-dasharray="${dash ?? ""}"/>`
      : `<rect width="26" height="10" fill="${stroke}" opacity="0.25"/>`;
    label.innerHTML = `<input type="checkbox"><svg width="26" height="10" aria-hidden="true">${sample}</svg>`;
    const [before, after] = group.startsWith("± U_lab") ? ["± U", group.slice("± U_lab".length)] : [group];
    label.append(before, ...(after ? [Object.assign(document.createElement("sub"), { textContent: "lab" }), after] : []));
    Object.assign(label.firstChild, { checked: !hidden.has(group), value: group });
    return label;
  }));
}

// Each trace carries its number at its highest point, so that colour is not all that tells them apart.
function markTraces(drawn, all) {
  const { ctx } = drawn;
  ctx.save();
  Object.assign(ctx, { font: `bold ${12 * devicePixelRatio}px "Source Sans 3"`, textAlign: "center", textBaseline: "bottom" });
  for (const { x, y, mark, stroke } of all.filter(({ mark }) => mark)) {
    const inside = y.map((level, place) => (level !== null && x[place] >= shown.band_hz[0] && x[place] <= shown.band_hz[1] ? level : -Infinity));
    const top = inside.indexOf(Math.max(...inside));
    ctx.fillStyle = stroke;
    if (inside[top] > -Infinity) ctx.fillText(mark, drawn.valToPos(x[top], "x", true) + 9 * devicePixelRatio, drawn.valToPos(y[top], "y", true));
  }
  ctx.restore();
}

function draw() {
  const all = curves(shown).filter(({ group, x }) => !hidden.has(group) && x.length);
  const font = '13px "Source Sans 3", system-ui';
  const axis = { font, labelFont: font, stroke: colour("muted"), grid: { stroke: colour("line"), width: 1 }, ticks: { show: false } };
  const options = {
    width: frame.clientWidth,
    height: HEIGHT,
    padding: [14, 30, 0, 0],
    legend: { show: false },
    scales: { x: { time: false, distr: 3, range: () => shown.band_hz } },
    axes: [
      { ...axis, splits: ticks, filter: (_, splits) => splits, values: (_, splits) => splits.map((each) => hertz(each, 9)) },
      { ...axis, label: `Level / ${shown.unit}`, size: 40 },
    ],
    series: [{}, ...all.map(({ stroke, width, dash, dots }) => ({
      stroke: width || dots ? stroke : "transparent",
      width: width || 1,
      dash,
      points: { show: Boolean(dots), size: 8, fill: stroke },
      ...(dots && { paths: () => null }),
    }))],
    bands: all.flatMap(({ shadesNext, stroke }, place) => (shadesNext ? [{ series: [place + 1, place + 2], fill: `${stroke}1f` }] : [])),
    cursor: { drag: { setScale: false }, points: { show: false }, bind: { dblclick: () => () => show(whole) } },
    hooks: {
      draw: [(drawn) => markTraces(drawn, all)],
      setSelect: [({ select, posToVal }) => select.width > 3 && show([posToVal(select.left, "x"), posToVal(select.left + select.width, "x")])],
      setCursor: [({ cursor, posToVal }) => {
        const place = `Pointer: ${hertz(posToVal(cursor.left, "x"), 6)}, ${posToVal(cursor.top, "y").toFixed(1)} ${shown.unit}.`;
        card.querySelector("[data-cursor]").textContent = cursor.left < 0 ? "" : place;
      }],
    },
  };
  plot?.destroy();
  plot = new uPlot(options, all.length ? uPlot.join(all.map(({ x, y }) => [x, y])) : [shown.band_hz], frame);
}

async function show(band) {
  loading?.abort();
  loading = new AbortController();
  if (band && band[1] / band[0] < NARROWEST) band = [band[0] / NARROWEST, band[1] * NARROWEST];
  const query = band ? `?${new URLSearchParams({ low: band[0], high: band[1] })}` : "";
  try {
    const response = await fetch(card.dataset.plot + query, { signal: loading.signal });
    if (!response.ok) throw new Error(`error ${response.status}`);
    shown = await response.json();
  } catch (error) {
    if (error.name !== "AbortError") status.textContent = `The plot could not be loaded (${error.message}).`;
    return;
  }
  if (!whole) drawLegend(curves(shown));
  whole ??= shown.band_hz;
  draw();
  status.textContent = `Showing ${hertz(shown.band_hz[0], 6)} to ${hertz(shown.band_hz[1], 6)}.`;
}

function moved(how) {
  const [low, high] = shown.band_hz;
  const quarter = (high / low) ** 0.25;
  const [down, up] = [Math.min(quarter ** 2, low / whole[0]), Math.min(quarter ** 2, whole[1] / high)];
  return { in: [low * quarter, high / quarter], out: [low / down, high * up], lower: [low / down, high / down], higher: [low * up, high * up], all: whole }[how];
}

document.addEventListener("click", ({ target: { dataset } }) => {
  if (dataset.zoom && shown) show(moved(dataset.zoom));
  if (dataset.peak) {
    show([dataset.peak / 1.05, dataset.peak * 1.05]);
    card.scrollIntoView({ block: "nearest" });
  }
});
legend.addEventListener("change", ({ target }) => {
  hidden[target.checked ? "delete" : "add"](target.value);
  draw();
});
dark.addEventListener("change", () => {
  if (!shown) return;
  drawLegend(curves(shown));
  draw();
});
new ResizeObserver(() => plot?.setSize({ width: frame.clientWidth, height: HEIGHT })).observe(frame);
show();
