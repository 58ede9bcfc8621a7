// Streamlit's slider reports only when it is let go. The chart already holds the values along it,
// so meanwhile this moves the chart's marker, and reads the headlines off their lines.

import { charts, draw } from "./chart.js"

export default function ({ data }) {
  const watcher = new MutationObserver(() => {
    const slider = document.querySelector(`.st-key-${data.within} input[type=range]`)
    if (slider?.matches(":focus") && charts.has(data.chart)) move(charts.get(data.chart), slider)
  })
  watcher.observe(document.querySelector(`.st-key-${data.within}`), { subtree: true, attributeFilter: ["style"] })
  return () => watcher.disconnect()
}

function move(chart, slider) {
  const x = slider.valueAsNumber
  if (x === chart.marker) return
  chart.marker = x
  chart.dragged = () => slider.closest("[data-dragging]")
  draw(chart)
  for (const number of document.querySelectorAll(".whf-headlines [data-line]")) {
    const line = chart.plot._fullData.find(t => t.mode === "lines" && t.name === number.dataset.line)
    if (x === Number(number.dataset.at) || !line) delete number.dataset.live
    else number.dataset.live = readOff(line, x)
  }
}

function readOff({ x: xs, y: ys, customdata }, x) {
  const k = Math.min(Math.max(xs.findLastIndex(left => left <= x), 0), xs.length - 2)
  const bound = [k, k + 1].map(n => customdata[n]).find(text => /^(<|under|over)/.test(text))
  if (bound) return bound
  const share = (x - xs[k]) / (xs[k + 1] - xs[k])
  const y = ys[k] ** (1 - share) * ys[k + 1] ** share // these curves are nearer exponential than straight
  if (isFinite(y) && customdata[k].endsWith("%")) return `≈ ${Number((100 * y).toPrecision(2))}%`
  return isFinite(y) ? `≈ ${y < 1e-3 ? y.toExponential(0) : y.toPrecision(y < 0.1 ? 2 : 3)}` : "…"
}
