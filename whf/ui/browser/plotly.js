// Plotly itself, and the look that all figures share on screen and in print.

let loading

export function plotly(version) {
  return loading ??= load(version).catch(error => { loading = null; throw error })
}

// The server gives the file no expiry date, so the browser must be told to use its own copy.
async function load(version) {
  const address = new URL(`../whf.ui.browser.plotly/plotly.min.js?v=${version}`, import.meta.url)
  let response = await fetch(address, { cache: "force-cache" })
  if (!response.ok) response = await fetch(address, { cache: "reload" })
  const src = URL.createObjectURL(await response.blob())
  await new Promise((onload, onerror) =>
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror })))
  URL.revokeObjectURL(src)
  return window.Plotly
}

export function template({ family, text, rule, paper }) {
  const axis = {
    automargin: true, gridcolor: rule, linecolor: rule, zerolinecolor: rule,
    exponentformat: "power", minexponent: 6, separatethousands: true,
    title: { font: { size: 13 } },
  }
  return {
    layout: {
      font: { family, size: 12, color: text },
      paper_bgcolor: "rgba(0,0,0,0)",
      plot_bgcolor: "rgba(0,0,0,0)",
      xaxis: { ...axis, showgrid: false },
      yaxis: { ...axis, ticklabelstandoff: 4 },
      legend: { bgcolor: "rgba(0,0,0,0)" },
      hoverlabel: { bgcolor: paper, bordercolor: rule, font: { family, color: text } },
      modebar: { orientation: "v", bgcolor: "rgba(0,0,0,0)", color: "#848C97", activecolor: text },
    },
    data: { heatmap: [{ colorbar: { outlinewidth: 0 } }] },
  }
}
