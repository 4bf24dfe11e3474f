/** Draws each chart's figure with Plotly, in the page's own colours. */

function themed(chart, small) {
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(name).trim();
  const isColour = (key, value) => /^(\d+|color|fillcolor)$/.test(key) && /^--[a-z]+$/.test(value) && colour(value);
  const { data, layout, saved } = JSON.parse(chart.nextElementSibling.textContent, (key, value) =>
    isColour(key, value) ? colour(value) : value,
  );
  const axis = { gridcolor: colour("--line"), zerolinecolor: colour("--edge"), automargin: true, fixedrange: true };
  const styled = {
    showlegend: false,
    ...layout,
    xaxis: { ...axis, zeroline: false, tickangle: 0, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis, title: { standoff: 8, ...layout.yaxis?.title } },
    font: { family: style.fontFamily, size: small ? 10.5 : 12, color: colour("--muted") },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    margin: { t: 8, r: 14, b: 8, l: 8, pad: 4 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
  };
  return { data, layout: styled, saved };
}

/** Always in the light colours, on white, and with the title and notes that let it stand alone. */
function save({ currentTarget: tools, target }) {
  const [chart, root] = [tools.closest("section").querySelector(".chart"), document.documentElement];
  const before = root.dataset.theme ?? "";
  root.dataset.theme = "light";
  const { saved, ...figure } = themed(chart, false);
  root.dataset.theme = before;
  const { layout } = figure;
  const margin = { t: 64 + 20 * saved.title.length, r: 24, b: 96 + 16 * saved.notes.length, l: 70 };
  const below = { xref: "paper", yref: "paper", x: 0, y: 0, xshift: -46, yshift: -84, yanchor: "top", align: "left", showarrow: false };
  Object.assign(layout, { margin, paper_bgcolor: "#fff" });
  // The ROC has an entry for each group, which would not fit above it.
  const crowded = figure.data.filter((trace) => trace.showlegend !== false).length > 3;
  if (crowded) layout.legend = { x: 1.02, y: 1 };
  layout.font.color = "#191c2b";
  layout.title = { text: saved.title.join("<br>"), font: { size: 16, weight: 600 }, x: 0.035, y: 1, yanchor: "top", pad: { t: 22 } };
  layout.annotations = [...(layout.annotations ?? []), { ...below, text: saved.notes.join("<br>"), font: { size: 11 } }];
  layout.xaxis.title ??= { text: saved.across };
  const format = target.closest("button")?.value;
  if (format) Plotly.downloadImage(figure, { format, width: crowded ? 880 : 720, height: 340 + margin.t + margin.b, scale: format === "png" ? 3 : 1, filename: tools.dataset.name });
}

function drawAll() {
  for (const chart of document.querySelectorAll(".chart")) {
    const { data, layout } = themed(chart, chart.clientWidth < 400);
    Plotly.react(chart, { data, layout, config: { displayModeBar: false, responsive: true } });
  }
}

for (const tools of document.querySelectorAll(".saving")) tools.addEventListener("click", save);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
drawAll();
