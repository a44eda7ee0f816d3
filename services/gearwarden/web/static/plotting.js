// What the trends and the waveform share. It is a plain script, as a module that another imports
// could not have its digest in its address.

window.plotting = (() => {
  const COLOURS = { ink: "#1b2733", blue: "#1f5fa8", pale: "#d5e4f6", rule: "#e3e8ed", rating: "#5a6877", warning: "#8a5700", critical: "#b42318" };
  const FONT = { family: getComputedStyle(document.body).fontFamily, size: 12, color: COLOURS.rating };
  const GAP_PX = 34;

  const number = (value, unit = "") => {
    const digits = Math.abs(value) >= 100 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 3 };
    return `${(value + 0).toLocaleString("en-US", digits)} ${unit}`.trim();
  };

  // Plotly reads tags in its texts, and a note is a user's.
  const escaped = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const tooltip = (lines) => lines.filter(Boolean).map((line) => escaped(line.length > 70 ? `${line.slice(0, 69)}…` : line)).join("<br>");

  // Panels one above the other, over one x axis. Each has a title, a height and a range, and may
  // have limits. Its traces and shapes name it by its `axis`.
  function layoutOf(panels, xaxis) {
    const inner = panels.reduce((sum, panel) => sum + panel.heightPx + GAP_PX, 0);
    const layout = {
      height: inner + 46,
      margin: { l: 48, r: 8, t: 0, b: 46 },
      font: FONT,
      showlegend: false,
      hovermode: "x",
      hoverdistance: -1,
      hoverlabel: { bgcolor: "#fff", bordercolor: COLOURS.rating, align: "left", font: { ...FONT, color: COLOURS.ink } },
      // On a touch screen a drag must scroll the page.
      dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
      shapes: [],
      annotations: [],
      xaxis: { anchor: "free", position: 0, gridcolor: COLOURS.rule, zeroline: false, tickangle: 0, ...xaxis },
    };
    let top = inner;
    panels.forEach((panel, at) => {
      const name = at ? at + 1 : "";
      const domain = [(top - GAP_PX - panel.heightPx) / inner, (top - GAP_PX) / inner];
      top -= GAP_PX + panel.heightPx;
      panel.axis = `y${name}`;
      layout[`yaxis${name}`] = { domain, range: panel.range, fixedrange: true, nticks: panel.heightPx > 100 ? 7 : 4, ticklabelstandoff: 4, tickformat: ",~r", gridcolor: COLOURS.rule, zerolinecolor: COLOURS.rule, visible: !panel.bare };
      const label = { xref: "paper", showarrow: false, yanchor: "bottom" };
      layout.annotations.push({ ...label, x: 0, xanchor: "left", yref: "paper", y: domain[1], text: panel.title, font: { size: 13, color: COLOURS.ink } });
      for (const { title, value, unit, level } of panel.limits ?? []) {
        for (const y of new Set([value, panel.signed ? -value : value])) {
          if (y < panel.range[0] || y > panel.range[1]) continue;
          const line = { color: COLOURS[level], width: 1, dash: "5px,4px" };
          layout.shapes.push({ type: "line", xref: "paper", x0: 0, x1: 1, yref: panel.axis, y0: y, y1: y, line });
          const text = escaped(`${title} ${number(y, unit)}`);
          layout.annotations.push({ ...label, x: panel.signed ? 1 : 0, xanchor: panel.signed ? "right" : "left", yref: panel.axis, y, text, borderpad: 0, bgcolor: "#ffffff99", font: { size: 11, color: line.color } });
        }
      }
    });
    return layout;
  }

  // A range that holds the values and the next limit above them, unless that would flatten them.
  function rangeOf(values, limits, floor = 0) {
    const known = values.filter((value) => value != null);
    const [low, high] = [Math.min(floor, ...known), Math.max(floor, ...known)];
    const top = Math.min(...limits.map((limit) => limit.value).filter((value) => value >= high));
    const reach = (Number.isFinite(top) && (top - low < 6 * (high - low) || high === low) ? top : high) - low || 1;
    return [low < floor ? low - 0.08 * reach : low, low + 1.16 * reach];
  }

  const draw = (element, traces, layout) => {
    // When the window's size changes, Plotly takes the element's height in place of the layout's.
    element.style.height = `${layout.height}px`;
    return Plotly.react(element, traces, layout, { displayModeBar: false, responsive: true, doubleClick: false, showTips: false, showAxisDragHandles: false });
  };

  // The API's reply, or null once the page says why there is none.
  async function ask(address) {
    const banner = document.getElementById("chart-fault");
    try {
      const reply = await fetch(address, { signal: AbortSignal.timeout(30000) });
      if (reply.status === 401) location.reload();
      const body = await reply.json();
      if (!reply.ok) throw new Error(body.message);
      banner.hidden = true;
      return body;
    } catch (error) {
      banner.textContent = `The chart could not be loaded, and is not up to date: ${error.message}`;
      banner.hidden = false;
      return null;
    }
  }

  return { COLOURS, ask, draw, layoutOf, number, rangeOf, tooltip };
})();
