/** Draws each chart's figure with Plotly, in the page's own colours. */

function draw(chart) {
  const style = getComputedStyle(document.body);
  const colour = (name) => style.getPropertyValue(name).trim();
  const isColour = (key, value) => /^(\d+|color|fillcolor)$/.test(key) && /^--[a-z]+$/.test(value) && colour(value);
  const { data, layout } = JSON.parse(chart.nextElementSibling.textContent, (key, value) =>
    isColour(key, value) ? colour(value) : value,
  );
  const axis = { gridcolor: colour("--line"), zerolinecolor: colour("--edge"), automargin: true, fixedrange: true };
  const themed = {
    showlegend: false,
    ...layout,
    xaxis: { ...axis, zeroline: false, tickangle: 0, ...layout.xaxis },
    yaxis: { ...axis, ...layout.yaxis },
    font: { family: style.fontFamily, size: chart.clientWidth < 400 ? 10.5 : 12, color: colour("--muted") },
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    margin: { t: 8, r: 14, b: 8, l: 8, pad: 4 },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
  };
  Plotly.react(chart, data, themed, { displayModeBar: false, responsive: true });
}

const drawAll = () => document.querySelectorAll(".chart").forEach(draw);
matchMedia("(prefers-color-scheme: dark)").addEventListener("change", drawAll);
drawAll();
