// Torque and speed around one overload.

const { COLOURS, ask, draw, layoutOf, number, rangeOf, tooltip } = window.plotting;
const chart = document.getElementById("waveform-chart");

function show({ points, limits }) {
  const near = points.filter((point) => !point.apart);
  const panelOf = (signal, title, key, heightPx) => {
    const own = limits.filter((limit) => limit.signal === signal);
    const range = rangeOf(points.map((point) => point[key]), own);
    return { title, key, heightPx, range, limits: own, signed: true };
  };
  const panels = [panelOf("torque", "Torque, Nm", "torque_nm", 260), panelOf("speed", "Speed, rpm", "speed_rpm", 150)];
  const rangeFor = (some) => {
    const [first, last] = [some[0].offset_s, some.at(-1).offset_s];
    const margin = (last - first || 1) / 50;
    return [first - margin, last + margin];
  };
  const layout = layoutOf(panels, { range: rangeFor(near), title: { text: "Seconds from the first sample over a limit" } });
  const traces = panels.flatMap(({ key, axis }) =>
    [near, points.filter((point) => point.apart)].map((some) => ({
      yaxis: axis,
      x: some.map((point) => point.offset_s),
      y: some.map((point) => point[key]),
      text: some.map((point) => tooltip([`At ${point.offset_s.toFixed(3)} s`, `Torque ${number(point.torque_nm, "Nm")}`, `Speed ${number(point.speed_rpm, "rpm")}`])),
      hoverinfo: "text",
      mode: some === near ? "lines+markers" : "markers",
      line: { color: COLOURS.blue, width: 1.5 },
      marker: { color: COLOURS.blue, size: some === near ? 4 : 8 },
    })),
  );
  draw(chart, traces, layout);
  document.getElementById("whole").onclick = () => Plotly.relayout(chart, { "xaxis.range": rangeFor(points) });
}

const waveform = await ask(chart.dataset.source);
if (waveform) show(waveform);
