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

const ruler = document.createElement("canvas").getContext("2d")

// A regime's name must fit its stripe at this width and zoom: in full, in three letters or not at all.
export function fitRegimeNames(layout, pixels, family) {
  const named = (layout.annotations ?? []).filter(note => note.name?.startsWith("regime "))
  if (!named.length) return
  const length = note => Number(note.name.split(" ")[1])
  const [from, to] = layout.xaxis?.range ?? [0, Math.max(...named.map(n => n.x + length(n) / 2))]
  ruler.font = `${named[0].font.size}px ${family}`
  const fits = (note, text) => ruler.measureText(text).width + 3 < pixels * length(note) / (to - from)
  const short = text => text.replace(/^(\p{L}{3})\p{L}+$/u, "$1")
  const distinct = spell => new Set(named.map(note => spell(note.text))).size
  const shorten = !named.every(note => fits(note, note.text)) && distinct(short) === distinct(String)
  for (const note of named) {
    if (shorten) note.text = short(note.text)
    note.visible = fits(note, note.text)
  }
}
