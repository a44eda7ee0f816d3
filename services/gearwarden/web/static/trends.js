// An axis's trends. The address holds the range, and each new range is asked for afresh, so that a
// zoom gets finer buckets.

const { COLOURS, ask, draw, layoutOf, number, rangeOf, tooltip } = window.plotting;
const MINUTE_MS = 60000;
const SHORTEST_MS = 5 * MINUTE_MS;
const [EARLIEST_MS, LATEST_MS] = [Date.UTC(1970, 0), Date.UTC(2199, 11, 31)];
const BLANKS = {
  gap: { title: "No data", fillcolor: "#eff1f3", layer: "below", line: { width: 0 } },
  totals_only: { title: "Only totals were kept", fillcolor: "#fdf1d6", layer: "below", line: { width: 0 } },
  excluded: { title: "Excluded", fillcolor: "#6941a533", layer: "above", line: { width: 1, color: "#6941a5" } },
};
const MARKERS = {
  service: { symbol: "diamond", color: "#17703f" },
  excursion: { symbol: "triangle-up", color: COLOURS.critical },
  excluded: { symbol: "square", color: "#6941a5" },
};

const chart = document.getElementById("trend-chart");
const presets = [...document.querySelectorAll("[data-last]")];
let shown; // the range on the screen, in ms
let asked = 0; // counts the requests, as their replies may overtake each other

// Plotly knows no time zones: it shows a time as it is written, and here all are written in UTC.
const written = (ms) => new Date(ms).toISOString().slice(0, -1);
const inUtc = (text) => Date.parse(/:\d\d(\.\d+)?$/.test(text) && !/[+-]\d\d:\d\d$/.test(text) ? `${text.replace(" ", "T")}Z` : text);
const minute = (ms) => written(ms).slice(0, 16);
const moment = (ms) => minute(ms).replace("T", " ");
const during = (from, to) => `${moment(from)} to ${moment(to).replace(moment(from).slice(0, 11), "")}`;

// A bucket's figures. What it does not know is null, and never zero.
function rowsOf(trend) {
  let life = trend.life_used_before;
  return trend.buckets.map((bucket) => {
    const seen = bucket.sample_count > 0 || bucket.observed_s > 0;
    // A sample that came too late to be counted still leaves its peak.
    const ifSampled = (value) => (bucket.sample_count > 0 || value > 0 ? value : null);
    const ifMoved = (value) => (bucket.moving_s > 0 ? value : null);
    const lifeBefore = life;
    if (life != null) life += bucket.life_used;
    return {
      from: Date.parse(bucket.start),
      to: Date.parse(bucket.end),
      peakTorque: ifSampled(bucket.peak_torque_nm),
      meanTorque: ifMoved(bucket.mean_torque_nm),
      peakSpeed: ifSampled(bucket.peak_speed_rpm),
      meanSpeed: ifMoved(bucket.mean_speed_rpm),
      peakTemperature: bucket.highest.surface_temperature_c ?? null,
      meanTemperature: bucket.mean_surface_temperature_c ?? null,
      coverage: seen ? bucket.coverage_percent : null,
      life: life == null ? null : [100 * lifeBefore, 100 * life],
      shocks: bucket.shock_count,
    };
  });
}

function describe(row) {
  const pair = (name, peak, mean, unit) => {
    const parts = [peak != null && `peak ${number(peak, unit)}`, mean != null && `mean ${number(mean, unit)}`].filter(Boolean);
    return parts.length && `${name}: ${parts.join(", ")}`;
  };
  return tooltip([
    during(row.from, row.to),
    pair("Torque", row.peakTorque, row.meanTorque, "Nm"),
    pair("Speed", row.peakSpeed, row.meanSpeed, "rpm"),
    pair("Temperature", row.peakTemperature, row.meanTemperature, "°C"),
    row.shocks && `Shocks: ${row.shocks}`,
    row.life && `Life used so far: ${number(row.life[1], "%")}`,
    row.coverage != null && `Data for ${number(row.coverage, "%")} of this time`,
  ]);
}

// The points of each stretch without a gap. A figure is one level, or its start and its end.
function runsOf(rows, key) {
  const runs = [];
  for (const row of rows.filter((each) => each[key] != null)) {
    if (runs.at(-1)?.at(-1)[0] !== row.from) runs.push([]);
    const levels = [row[key]].flat();
    runs.at(-1).push([row.from, levels[0]], [row.to, levels.at(-1)]);
  }
  return runs;
}

// A dot on the highest point of each stretch that is too narrow to be seen as a line.
function dots(rows, key) {
  const narrowMs = (4 * (shown.to - shown.from)) / chart.clientWidth;
  const narrow = runsOf(rows, key).filter((run) => run.at(-1)[0] - run[0][0] < narrowMs);
  const tops = narrow.map((run) => run.reduce((top, point) => (point[1] > top[1] ? point : top)));
  return { ...line(tops.map(([ms, y]) => [Math.max(ms, shown.from), y])), name: `${key} alone`, mode: "markers", marker: { color: COLOURS.blue, size: 4 }, cliponaxis: false };
}

// No line across a gap. The fill is closed along `floor`.
function steps(rows, key, floor) {
  const runs = runsOf(rows, key);
  const closed = (run) => (floor == null ? run : [[run[0][0], floor], ...run, [run.at(-1)[0], floor]]);
  return line(runs.flatMap((run) => [...closed(run), [run.at(-1)[0], null]]));
}

const line = (points) => ({ x: points.map(([ms]) => written(ms)), y: points.map(([, y]) => y), mode: "lines", hoverinfo: "skip" });

function panelsOf(trend, rows) {
  const signal = (name, title, peak, mean, heightPx) => {
    const limits = trend.limits.filter((limit) => limit.signal === name);
    const values = rows.flatMap((row) => [row[peak], row[mean]]).filter((value) => value != null);
    const floor = name === "temperature" ? 10 * Math.floor(Math.min(...values) / 10) : 0;
    const traces = [
      { ...steps(rows, peak, floor), fill: "toself", fillcolor: COLOURS.pale, line: { width: 0 } },
      { ...steps(rows, peak), name: peak, line: { color: COLOURS.blue, width: 1.5 } },
      { ...steps(rows, mean), name: mean, line: { color: COLOURS.ink, width: 1 } },
      dots(rows, peak),
    ];
    const range = rangeOf(values, limits, floor);
    const beyond = limits.every((limit) => limit.value > range[1]) && limits[0];
    const told = beyond ? `${title} (${beyond.title.toLowerCase()} ${number(beyond.value)})` : title;
    return { title: told, heightPx, limits, traces, range };
  };
  const panels = [signal("torque", "Torque, Nm", "peakTorque", "meanTorque", 190), signal("speed", "Speed, rpm", "peakSpeed", "meanSpeed", 90)];
  if (rows.some((row) => row.peakTemperature != null)) {
    panels.push(signal("temperature", "Surface temperature, °C", "peakTemperature", "meanTemperature", 90));
  }
  if (rows[0]?.life) {
    const [low, high] = [rows[0].life[0], rows.at(-1).life[1]];
    const margin = Math.max((high - low) / 10, 0.001);
    const trace = { ...steps(rows, "life"), name: "life", line: { color: COLOURS.blue, width: 1.5 } };
    const limits = [{ title: "Rated life", value: 100, unit: "%", level: "critical" }];
    panels.push({ title: "Life used, %", heightPx: 80, limits, traces: [trace, dots(rows, "life")], range: [Math.max(low - margin, 0), high + margin] });
  }
  // Its outline drops to nothing at a gap, however much narrower than a pixel that is.
  const coverage = { ...steps(rows, "coverage", 0), fill: "toself", fillcolor: COLOURS.pale, line: { color: COLOURS.blue, width: 1 } };
  return [...panels, { title: "Time with data, %", heightPx: 40, traces: [coverage], range: [0, 105] }];
}

function eventsOf(trend, blanks) {
  const excluded = blanks.filter((blank) => blank.kind === "excluded");
  return [
    ...trend.markers.map((marker) => ({ ...marker, ms: Date.parse(marker.at) })),
    ...excluded.map(({ from, to, reason }) => ({ kind: "excluded", ms: from, title: `Excluded: ${during(from, to)}`, detail: reason })),
  ].sort((a, b) => a.ms - b.ms);
}

// One marker for the events of a kind that would lie on top of each other.
function eventPanel(events) {
  const nearMs = (shown.to - shown.from) / 150;
  const traces = Object.entries(MARKERS).map(([kind, marker]) => {
    const groups = [];
    for (const event of events.filter((each) => each.kind === kind)) {
      if (!(event.ms - groups.at(-1)?.[0].ms < nearMs)) groups.push([]);
      groups.at(-1).push(event);
    }
    const words = (group) => [...group.slice(0, 3).flatMap((each) => [`${moment(each.ms)} ${each.title}`, each.detail]), group.length > 3 && `and ${group.length - 3} more`];
    return {
      name: kind,
      x: groups.map(([first]) => written(Math.max(first.ms, shown.from))),
      y: groups.map(() => 0),
      text: groups.map((group) => tooltip(words(group))),
      hoverinfo: "text",
      mode: "markers",
      marker: { ...marker, size: 12 },
      cliponaxis: false,
    };
  });
  return { title: "Events", heightPx: 18, bare: true, traces, range: [-1, 1] };
}

// The tooltip is that of the nearest point, so a long stretch has points all along it.
function tooltips(rows, blanks, y) {
  const told = [
    ...rows.map((row) => ({ ...row, text: describe(row) })),
    ...blanks.map((blank) => ({ ...blank, text: tooltip([during(blank.from, blank.to), BLANKS[blank.kind].title, blank.reason]) })),
  ];
  const stepMs = (shown.to - shown.from) / 200;
  const points = told.flatMap(({ from, to, text }) => {
    const [start, end] = [Math.max(from, shown.from), Math.min(to, shown.to)];
    const count = Math.max(Math.ceil((end - start) / stepMs), 1);
    return Array.from({ length: count }, (_, n) => [start + ((n + 0.5) * (end - start)) / count, y, text]);
  });
  return { ...line(points), text: points.map(([, , text]) => text), hoverinfo: "text", line: { width: 0 } };
}

async function drawTrend(trend, rows, blanks, events) {
  const panels = [...(events.length ? [eventPanel(events)] : []), ...panelsOf(trend, rows)];
  const layout = layoutOf(panels, { type: "date", range: [written(shown.from), written(shown.to)] });
  const across = { xref: "x", yref: "paper", y0: 0, y1: 1 };
  for (const { kind, from, to } of blanks) {
    const { title, ...look } = BLANKS[kind];
    layout.shapes.push({ ...across, ...look, type: "rect", name: kind, x0: written(from), x1: written(to), y1: layout.yaxis.domain[events.length ? 0 : 1] });
  }
  for (const { ms } of events.filter((event) => event.kind === "service")) {
    const look = { color: MARKERS.service.color, width: 1, dash: "2px,3px" };
    layout.shapes.push({ ...across, type: "line", x0: written(ms), x1: written(ms), y1: layout.yaxis.domain[0], line: look });
  }
  const traces = panels.flatMap(({ traces, bare, range, axis }) =>
    [...traces, ...(bare ? [] : [tooltips(rows, blanks, (range[0] + range[1]) / 2)])].map((trace) => ({ ...trace, yaxis: axis })),
  );
  await draw(chart, traces, layout);
}

function element(name, text, properties = {}) {
  return Object.assign(document.createElement(name), { textContent: text, ...properties });
}

function listEvents(events) {
  const table = document.querySelector("#events table");
  const rows = events.toReversed().map(({ ms, at, title, detail, has_waveform }) => {
    const [row, what] = [element("tr", ""), element("td", `${title} `, { className: "typed" })];
    if (has_waveform) what.append(element("a", "Waveform", { href: `${table.dataset.waveform}&at=${encodeURIComponent(at)}` }));
    what.append(element("small", detail, { className: "note" }));
    row.append(element("td", moment(ms), { className: "whole" }), what);
    return row;
  });
  table.tBodies[0].replaceChildren(...rows);
  document.getElementById("events").hidden = !rows.length;
}

function withRange(address, from, to) {
  const url = new URL(address);
  url.searchParams.delete("last");
  url.searchParams.set("from", minute(from));
  url.searchParams.set("to", minute(to));
  return url;
}

function showControls(trend, rows) {
  const query = new URLSearchParams(location.search);
  const last = query.get("last") || (query.get("from") || query.get("to") ? null : "");
  for (const preset of presets) preset.ariaCurrent = preset.dataset.last === last ? "true" : null;
  const form = document.getElementById("range");
  if (!form.contains(document.activeElement)) [form.from.value, form.to.value] = [minute(shown.from), minute(shown.to)];
  for (const link of document.querySelectorAll("[data-of-range]")) link.href = withRange(link.href, shown.from, shown.to);
  // Where the history has aged, the buckets are longer than the step that was asked for.
  const units = new Set(rows.map(({ from, to }) => (trend.step === "day" || to - from > 60 * MINUTE_MS ? "day" : trend.step === "hour" || to - from > MINUTE_MS ? "hour" : "minute")));
  const detail = rows.length ? `by the ${[...units].join(", then by the ")}` : "no data";
  document.getElementById("shown").textContent = `${during(shown.from, shown.to)} UTC, ${detail}`;
  document.getElementById("trend-notes").replaceChildren(...trend.notes.map((note) => element("li", note)));
}

async function load() {
  const [query, source, mine] = [new URLSearchParams(location.search), new URL(chart.dataset.source, location), ++asked];
  const lengthMs = Number(presets.find((preset) => preset.dataset.last === query.get("last"))?.dataset.lengthMs);
  const now = Math.ceil(Date.now() / MINUTE_MS) * MINUTE_MS;
  const ends = lengthMs ? [now - lengthMs, now] : [inUtc(query.get("from") ?? ""), inUtc(query.get("to") ?? "")];
  ["from_time", "to_time"].forEach((name, at) => Number.isFinite(ends[at]) && source.searchParams.set(name, `${written(ends[at])}Z`));
  chart.ariaBusy = "true";
  const trend = await ask(source);
  if (mine !== asked) return;
  if (trend) {
    shown = { from: Date.parse(trend.from_time), to: Date.parse(trend.to_time) };
    const blanks = trend.blanks.map((blank) => ({ ...blank, from: Date.parse(blank.from_time), to: Date.parse(blank.to_time) }));
    const [rows, events] = [rowsOf(trend), eventsOf(trend, blanks)];
    const first = !chart.on;
    await drawTrend(trend, rows, blanks, events);
    if (first) chart.on("plotly_relayout", zoomed);
    listEvents(events);
    showControls(trend, rows);
  }
  chart.ariaBusy = null;
}

function go(address) {
  history.pushState(null, "", address);
  load();
}

function goTo(from, to) {
  const lacking = Math.max(SHORTEST_MS - (to - from), 0) / 2;
  const start = Math.min(Math.max(Math.floor((from - lacking) / MINUTE_MS) * MINUTE_MS, EARLIEST_MS), LATEST_MS - SHORTEST_MS);
  const end = Math.max(Math.min(Math.ceil((to + lacking) / MINUTE_MS) * MINUTE_MS, LATEST_MS), start + SHORTEST_MS);
  shown = { from: start, to: end };
  go(withRange(location, start, end));
}

// Plotly leaves out the parts of a time that are zero.
function zoomed(change) {
  const ends = [0, 1].map((at) => change[`xaxis.range[${at}]`]);
  const whole = (text) => text.replace(" ", "T") + "0000-01-01T00:00".slice(text.length);
  if (ends.every(Boolean)) goTo(...ends.map((text) => Date.parse(`${whole(text)}Z`)));
}

if (chart) {
  for (const preset of presets) {
    preset.onclick = (event) => {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return;
      event.preventDefault();
      go(preset.href);
    };
  }
  for (const button of document.querySelectorAll("[data-shift], [data-scale]")) {
    button.onclick = () => {
      if (!shown) return;
      const { shift = 0, scale = 1 } = button.dataset;
      const length = shown.to - shown.from;
      const middle = shown.from + length * (0.5 + Number(shift));
      // Zooming out adds the past rather than the future.
      const overshoot = scale > 1 ? Math.max(middle + (length * scale) / 2 - Math.max(shown.to, Date.now()), 0) : 0;
      goTo(middle - overshoot - (length * scale) / 2, middle - overshoot + (length * scale) / 2);
    };
  }
  addEventListener("popstate", load);
  setInterval(() => document.hidden || new URLSearchParams(location.search).get("to") || load(), MINUTE_MS);
  load();
}
