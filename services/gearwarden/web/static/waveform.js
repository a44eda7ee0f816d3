// Torque and speed around one overload.

const { COLOURS, ask, draw, layoutOf, number, rangeOf, tooltip } = window.plotting;
const chart = document.getElementById("waveform-chart");

function show({ points, limits }) {
  // No line crosses a gap, and the chart opens on the stretches that hold the overload.
  const runs = [];
  for (const point of points) {
    if (!runs.length || point.after_gap || point.apart) runs.push([]);
    runs.at(-1).push(point);
  }
  const traced = points.filter((point) => !point.apart);
  const worst = traced.reduce((top, point) => (Math.abs(point.torque_nm) > Math.abs(top.torque_nm) ? point : top));
  const near = runs.filter((run) => run.some((point) => point.offset_s === 0 || point === worst)).flat();
  const panelOf = (signal, title, key, heightPx) => {
    const own = limits.filter((limit) => limit.signal === signal);
    const range = rangeOf(points.map((point) => point[key]), own);
    return { title, key, heightPx, range, limits: own, signed: true };
  };
  const panels = [panelOf("torque", "Torque, Nm", "torque_nm", 260), panelOf("speed", "Speed, rpm", "speed_rpm", 150)];
  const rangeFor = (some) => {
    const [first, last] = [some[0].offset_s, some.at(-1).offset_s];
    const margin = (last - first || 50) / 50;
    return [first - margin, last + margin];
  };
  const layout = layoutOf(panels, { range: rangeFor(near), title: { text: "Seconds from the first sample over a limit" } });
  const traces = panels.flatMap(({ key, axis }) =>
    runs.map((some) => ({
      yaxis: axis,
      x: some.map((point) => point.offset_s),
      y: some.map((point) => point[key]),
      text: some.map((point) => tooltip([`At ${point.offset_s.toFixed(3)} s`, `Torque ${number(point.torque_nm, "Nm")}`, `Speed ${number(point.speed_rpm, "rpm")}`])),
      hoverinfo: "text",
      mode: "lines+markers",
      line: { color: COLOURS.blue, width: 1.5 },
      marker: { color: COLOURS.blue, size: some.length > 1 ? 4 : 8 },
    })),
  );
  draw(chart, traces, layout);
  document.getElementById("whole").onclick = () => Plotly.relayout(chart, { "xaxis.range": rangeFor(points) });
}

const waveform = await ask(chart.dataset.source);
if (waveform) show(waveform);
