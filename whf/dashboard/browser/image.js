// Saves a chart as an image for print, with the reader's zoom and choice of series.

import { asViewed, charts } from "./chart.js"
import { template } from "./plotly.js"
import { fitRegimeNames, fitTicks } from "./regimes.js"

// With the page's own web font, labels would be measured in one font and drawn in another.
const FAMILY = "Arial, Helvetica, sans-serif"
const LEAST_PLOT = 0.55 // of the chosen height; if the legend leaves less, the image grows

let done

export default async function ({ data: order }) {
  if (order.id === done) return
  done = order.id
  const { Plotly } = charts.get(order.chart)
  const { data: all, layout } = asViewed(charts.get(order.chart), order.figure)
  const data = all.filter(trace => trace.visible !== "legendonly")
  const { width, format, filename, scale } = order
  const look = template({ family: FAMILY, text: "#111", rule: "#ddd", paper: "#fff" })
  fitRegimeNames(layout, width - 80, FAMILY)
  fitTicks(layout, width - 80, FAMILY)
  Object.assign(layout, { template: look, paper_bgcolor: "#fff", width })

  // Plotly cuts a legend short if it lacks room, so it is first measured where there is plenty.
  const trial = document.body.appendChild(document.createElement("div"))
  trial.style.cssText = "position: fixed; top: 0; left: -99999px"
  await Plotly.newPlot(trial, structuredClone(data), { ...structuredClone(layout), height: 4000 }, { staticPlot: true })
  const key = trial.querySelector(".legend .bg")
  const [keyWidth, keyHeight] = ["width", "height"].map(side => Number(key?.getAttribute(side) ?? 0))
  Plotly.purge(trial)
  trial.remove()

  const height = Math.max(order.height, Math.ceil(keyHeight + LEAST_PLOT * order.height))
  layout.margin = { ...layout.margin, t: Math.max(layout.margin.t, keyHeight + 12) }
  const size = { width: Math.max(width, Math.ceil(keyWidth) + 2), height }
  const image = await Plotly.toImage({ data, layout }, { format, scale, ...size })
  const href = format === "png" ? withResolution(image, order.dotsPerInch) : image
  // A link that is not in the page can be clicked without closing the menu.
  Object.assign(document.createElement("a"), { href, download: `${filename}.${format}` }).click()
}

// Without a pHYs chunk, a word processor takes a PNG for 96 dots an inch, and shows it too large.
function withResolution(address, dotsPerInch) {
  const [kind, encoded] = address.split(",")
  const file = atob(encoded)
  const word = n => String.fromCharCode(n >>> 24, n >>> 16 & 255, n >>> 8 & 255, n & 255)
  const chunk = `pHYs${word(Math.round(dotsPerInch / 0.0254)).repeat(2)}\x01` // in dots a metre
  let crc = -1
  for (const byte of chunk) {
    crc ^= byte.charCodeAt(0)
    for (let bit = 0; bit < 8; bit++) crc = crc >>> 1 ^ (crc & 1 ? 0xedb88320 : 0)
  }
  const header = 33 // bytes of the signature and the IHDR chunk, which must come first
  return `${kind},${btoa(file.slice(0, header) + word(9) + chunk + word(~crc) + file.slice(header))}`
}
