/** Draws each chart's figure with Plotly, in the page's own colours. */

function themed(chart, small) {
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(name).trim();
  const isColour = (key, value) => /^(\d+|color|fillcolor)$/.test(key) && /^--[a-z]+$/.test(value) && colour(value);
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent, (key, value) =>
    isColour(key, value) ? colour(value) : value,
  );
  const axis = { gridcolor: colour("--line"), zerolinecolor: colour("--edge"), automargin: true, fixedrange: true };
  const styled = {
    showlegend: false,
    ...layout,
    xaxis: { ...axis, zeroline: false, tickangle: 0, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
    font: { family: style.fontFamily, size: small ? 10.5 : 12, color: colour("--muted") },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    margin: { t: 8, r: 14, b: 8, l: 8, pad: 4 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
  };
  return { data, layout: styled };
}

/** Always in the light colours, on white, and saying what is simulated. */
function save({ currentTarget: tools, target }) {
  const [chart, root] = [tools.closest("section").querySelector(".chart"), document.documentElement];
  const before = root.dataset.theme ?? "";
  root.dataset.theme = "light";
  const figure = themed(chart, false);
  root.dataset.theme = before;
  const title = { text: tools.dataset.note, font: { size: 11 }, x: 0.99, y: 0.98 };
  Object.assign(figure.layout, { title, paper_bgcolor: "#fff", margin: { t: 40, r: 20, b: 50, l: 60 } });
  const format = target.closest("button")?.value;
  if (format) Plotly.downloadImage(figure, { format, width: 720, height: 480, scale: format === "png" ? 3 : 1, filename: tools.dataset.name });
}

function drawAll() {
  for (const chart of document.querySelectorAll(".chart")) {
    Plotly.react(chart, { ...themed(chart, chart.clientWidth < 400), config: { displayModeBar: false, responsive: true } });
  }
}

for (const tools of document.querySelectorAll(".saving")) tools.addEventListener("click", save);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
drawAll();
