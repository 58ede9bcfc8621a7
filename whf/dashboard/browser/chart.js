// A chart that is redrawn in place, and keeps the reader's zoom and legend choices through edits.

import { plotly, template } from "./plotly.js"
import { fitRegimeNames, fitTicks } from "./regimes.js"

export const charts = new Map() // by key; each outlives the elements that Streamlit makes for it

export default async function ({ parentElement, data }) {
  const Plotly = await plotly(data.version)
  if (!charts.has(data.key)) charts.set(data.key, create(Plotly))
  const chart = charts.get(data.key)
  if (data.first) {
    chart.homes.set(parentElement, data.sent)
    chart.watcher.observe(parentElement)
  }
  // A change of theme calls this again for each version of the figure, the older ones too.
  if (data.sent >= chart.sent) {
    const { sent, figure, subject, title } = data
    if (subject !== chart.subject) Object.assign(chart, { zoom: {}, shown: {} })
    if (sent > chart.sent && !chart.dragged?.()) chart.marker = undefined
    Object.assign(chart, { sent, figure, subject })
    chart.plot.ariaLabel = title
  }
  settle(chart)
}

// When a chart's container moves, Streamlit makes a new element for it. The old one may linger and
// be called again, and the new one may not be on the page yet. So the plot goes to the newest that
// is on the page, now and whenever one of them comes or goes.
function settle(chart) {
  const newestFirst = [...chart.homes].sort((a, b) => b[1] - a[1]).map(([home]) => home)
  const home = newestFirst.find(each => each.isConnected)
  for (const gone of newestFirst.slice(1).filter(each => home && !each.isConnected)) {
    chart.homes.delete(gone)
    chart.watcher.unobserve(gone)
  }
  if (home && chart.plot.parentNode !== home) home.replaceChildren(chart.plot)
  draw(chart)
}

function create(Plotly) {
  const plot = Object.assign(document.createElement("div"), { className: "whf-chart", role: "img" })
  const chart = { Plotly, plot, sent: 0, zoom: {}, shown: {}, homes: new Map() }
  const click = () => { chart.zoom = {}; draw(chart) }
  const whole = { name: "whole", title: "Show everything", icon: Plotly.Icons.home, click }
  chart.config = {
    displaylogo: false,
    showSendToCloud: false,
    showTips: false,
    doubleClick: false,
    modeBarButtons: [["zoom2d", "pan2d", whole]],
  }
  chart.listen = () => {
    plot.on("plotly_doubleclick", click)
    plot.on("plotly_relayout", change => noteZoom(chart, change))
    plot.on("plotly_restyle", () => {
      for (const trace of plot.data) chart.shown[series(trace)] = trace.visible ?? true
    })
  }
  // Leaving the page is a change of size too. Moving the plot must wait, since it changes sizes.
  chart.watcher = new ResizeObserver(() => {
    draw(chart)
    setTimeout(settle, 0, chart)
  })
  chart.watcher.observe(plot)
  return chart
}

const series = trace => trace.legendgroup ?? trace.name

// A zoom lasts for as long as its axis shows the same thing.
const meaning = (layout, name) =>
  JSON.stringify([layout[name]?.title?.text, layout[name]?.type, layout[name]?.uirevision])

function noteZoom(chart, change) {
  chart.dragmode = change.dragmode ?? chart.dragmode
  const moved = Object.keys(change).map(key => key.match(/^([xy]axis\d*)\.range/)?.[1]).filter(Boolean)
  const { layout } = JSON.parse(chart.figure)
  for (const name of moved) {
    chart.zoom[name] = { of: meaning(layout, name), range: [...chart.plot._fullLayout[name].range] }
  }
  if (moved.length) draw(chart)
}

// A figure as the reader has left this chart.
export function asViewed(chart, json) {
  const { data, layout } = JSON.parse(json)
  for (const [name, { of, range }] of Object.entries(chart.zoom)) {
    if (of === meaning(layout, name)) layout[name] = { ...layout[name], range: [...range], autorange: false }
  }
  for (const trace of data) {
    if (series(trace) && trace.visible !== false) trace.visible = chart.shown[series(trace)] ?? trace.visible
  }
  return { data, layout }
}

export function draw(chart) {
  const { plot, figure } = chart
  if (!figure || !plot.clientWidth) return
  const style = getComputedStyle(plot)
  const [family, text, rule, paper] = ["font", "text-color", "border-color", "background-color"]
    .map(name => style.getPropertyValue(`--st-${name}`))
  const { data, layout } = asViewed(chart, figure)
  plot.style.height = layout.height ? `${layout.height}px` : ""
  const size = { width: plot.clientWidth, height: plot.clientHeight }
  if (chart.marker !== undefined) {
    const current = list => (list ?? []).filter(item => item.name === "current value")
    for (const line of current(layout.shapes)) line.x0 = line.x1 = chart.marker
    for (const label of current(layout.annotations)) label.x = chart.marker
  }
  const state = JSON.stringify([figure, size, text, chart.zoom, chart.marker])
  if (state === chart.drawn) return
  chart.drawn = state
  fitRegimeNames(layout, size.width - 80, family)
  fitTicks(layout, size.width - 80, family)
  Object.assign(layout, size, { template: template({ family, text, rule, paper }) })
  if (chart.dragmode) layout.dragmode = chart.dragmode
  const fresh = !plot.on
  chart.Plotly.react(plot, data, layout, chart.config)
  if (fresh) chart.listen()
}
