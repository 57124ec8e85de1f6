// Draws with plotly.js, which is unpacked when the first chart is wanted. It reads markup in
// labels, so it is given figures and our own words only, never a name or a unit.

const COLOURS = {
  stock: "#2563a0",
  stockFill: "rgba(37, 99, 160, 0.12)",
  stale: "#8793a0",
  staleFill: "rgba(135, 147, 160, 0.14)",
  bars: "#b5cde5",
  limit: "#b3261e",
  reserve: "#b7791f",
  dear: "rgba(222, 168, 40, 0.4)",
  backlog: "rgba(179, 38, 30, 0.6)",
  grid: "#e9edf1",
  text: "#566472",
};

let chartLibrary;

function loadChartLibrary() {
  chartLibrary ??= inflateText(document.getElementById("chart-library").textContent).then(
    (source) => document.head.append(element("script", {}, source)),
  );
  return chartLibrary;
}

const chartResizer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    if (!target.isConnected) discardChart(target);
    else if (target.clientWidth && target.clientWidth !== target.drawnWidth) paint(target);
  }
});

function discardChart(node) {
  chartResizer.unobserve(node);
  if (node.drawnWidth) Plotly.purge(node);
}

// `figure` is { traces, xaxis, yaxis, yaxis2, shapes }. `legend` is a list of [style, text].
function chart(description, figure, legend) {
  const node = drawing(description, figure);
  const keys = present(legend.map((entry) => entry && legendKey(...entry)));
  return element("figure", {}, node, element("figcaption", {}, keys));
}

// The same without axes, to fit in a table's row.
function spark(description, figure) {
  const bare = (axis) => ({ ...axis, visible: false });
  const margin = { l: 0, r: 0, t: 0, b: 0 };
  return drawing(description, {
    ...figure,
    xaxis: bare(figure.xaxis),
    yaxis: bare(figure.yaxis),
    margin,
    isStatic: true,
  });
}

// Drawn when it first takes up room, and again when its width changes.
function drawing(description, figure) {
  const node = element("div", { class: "chart", role: "img", "aria-label": description });
  node.figure = figure;
  chartResizer.observe(node);
  return node;
}

const legendKey = (style, text) => element("span", { class: `key ${style}` }, text);

async function paint(node) {
  await loadChartLibrary();
  // One chart a task, so that the page answers in between.
  await new Promise((resolve) => setTimeout(resolve));
  const { clientWidth: width, clientHeight: height, figure } = node;
  if (!width || matchMedia("print").matches) return;
  node.drawnWidth = width;
  const axis = { fixedrange: true, automargin: true, gridcolor: COLOURS.grid, zeroline: false };
  const layout = {
    width,
    height,
    margin: figure.margin ?? { l: 8, r: 12, t: 8, b: 8 },
    font: { family: getComputedStyle(node).fontFamily, size: 11, color: COLOURS.text },
    showlegend: false,
    hovermode: "x",
    hoverlabel: { bgcolor: "#1b2733", bordercolor: "#1b2733", font: { color: "#fff" } },
    shapes: figure.shapes ?? [],
    xaxis: {
      ...axis,
      showgrid: false,
      tickangle: 0,
      ticks: "outside",
      tickcolor: COLOURS.grid,
      ...figure.xaxis,
    },
    yaxis: { ...axis, nticks: 5, rangemode: "tozero", ticklabelstandoff: 6, ...figure.yaxis },
    ...(figure.yaxis2 && { yaxis2: { ...axis, ...figure.yaxis2 }, bargap: 0 }),
  };
  await Plotly.react(node, figure.traces, layout, {
    displayModeBar: false,
    staticPlot: figure.isStatic,
  });
  // Lets print scale the drawing's layers to the paper.
  for (const layer of node.querySelectorAll(".main-svg"))
    layer.setAttribute("viewBox", `0 0 ${width} ${height}`);
  node.dataset.drawn = "";
}

const dashed = (color) => ({ type: "line", line: { color, width: 1.5, dash: "5px,4px" } });
const level = (y, colour) => ({ ...dashed(colour), xref: "paper", x0: 0, x1: 1, y0: y, y1: y });
const mark = (x, colour) => ({ ...dashed(colour), yref: "paper", y0: 0, y1: 1, x0: x, x1: x });

// The part of a curve that lies below zero, with the points where it crosses.
function belowZero(days, stock) {
  const part = { days: [], stock: [] };
  stock.forEach((value, index) => {
    const before = stock[index - 1];
    if (before * value < 0) {
      part.days.push(
        days[index - 1] + ((days[index] - days[index - 1]) * before) / (before - value),
      );
      part.stock.push(0);
    }
    part.days.push(days[index]);
    part.stock.push(Math.min(value, 0));
  });
  return part;
}

const stamp = (daysFromToday) => new Date(timeOf(daysFromToday)).toISOString().slice(0, 19);
const largest = (values) => values.reduce((a, b) => (b > a ? b : a), 0);

// A limit that changes with time.
function limitCurve(days, levels, color, dash = "5px,4px") {
  const line = { color, width: 1.5, dash };
  return { x: Array.from(days, stamp), y: Array.from(levels), mode: "lines", line, hoverinfo: "skip" };
}

// Stock against days from today, up to `lastDay`. `limit` is a level or a `limitCurve`.
function stockFigure({ days, stock, limit, limitColour, isStale, lastDay = Infinity }) {
  const end = Math.min(lastDay, days.at(-1));
  const visible = stock.filter((_, index) => index === 0 || days[index - 1] <= end);
  const isCurve = typeof limit === "object";
  const highest = Math.max(largest(visible), largest(isCurve ? limit.y : [limit])) || 1;
  const lowest = visible.reduce((a, b) => Math.min(a, b), 0);
  const trace = {
    x: Array.from(days, stamp),
    y: Array.from(stock),
    text: Array.from(stock, amount),
    mode: days.length > 1 ? "lines" : "markers",
    fill: "tozeroy",
    line: { color: isStale ? COLOURS.stale : COLOURS.stock, width: 1.5, simplify: false },
    fillcolor: isStale ? COLOURS.staleFill : COLOURS.stockFill,
    hovertemplate: "%{text}<extra></extra>",
  };
  const { days: shortDays, stock: short } = belowZero(days, stock);
  const backlog = {
    x: shortDays.map(stamp),
    y: short,
    mode: "none",
    fill: "tozeroy",
    hoverinfo: "skip",
  };
  return {
    traces: present([
      trace,
      lowest < 0 && { ...backlog, fillcolor: COLOURS.backlog },
      isCurve && limit,
    ]),
    shapes: Number.isFinite(limit) ? [level(limit, limitColour)] : [],
    xaxis: {
      type: "date",
      range: [stamp(days[0]), stamp(Math.max(end, days[0] + 1))],
      tickformat: end - days[0] > 200 ? "%b<br>%Y" : "%-d %b",
      hoverformat: "%a %-d %b %Y",
      nticks: Math.min(7, Math.ceil(end - days[0]) + 1),
    },
    yaxis: { range: [lowest * 1.15, highest * 1.08], tickformat: highest >= 1e4 ? "~s" : ",~g" },
  };
}

function histogramFigure({ bin_edges: edges, observed_share: observed, fitted_share: fitted }) {
  const starts = Array.from(observed, (_, bin) => edges[bin]);
  const widths = starts.map((start, bin) => edges[bin + 1] - start);
  const x = starts.map((start, bin) => start + widths[bin] / 2);
  const hover = (shares, word) => ({
    x,
    y: Array.from(shares),
    hovertext: Array.from(shares, (share) => `${percent(share)} ${word}`),
    hovertemplate: "%{hovertext}<extra></extra>",
  });
  const bars = { type: "bar", width: widths.map((width) => width * 0.92) };
  const curve = { mode: "lines+markers", line: { width: 1.5 } };
  return {
    traces: [
      { ...bars, ...hover(observed, "observed"), marker: { color: COLOURS.bars } },
      { ...curve, ...hover(fitted, "fitted"), marker: { color: COLOURS.stock, size: 4 } },
    ],
    xaxis: { nticks: 6, hoverformat: ",.3~r", tickformat: edges.at(-1) >= 1e4 ? "~s" : ",~g" },
    yaxis: { tickformat: ".0%" },
  };
}
