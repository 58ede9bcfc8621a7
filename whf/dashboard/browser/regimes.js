// Reports hold a copy of this file, so it imports nothing.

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

// A calendar's ticks are thinned until their texts stand apart at this width and zoom.
export function fitTicks({ xaxis, meta }, pixels, family) {
  if (!meta?.time || !xaxis.range || !(xaxis.tickvals?.length > 1)) return
  const { tickvals, ticktext, range: [from, to] } = xaxis
  ruler.font = `13px ${family}`
  const widest = Math.max(...ticktext.map(text => ruler.measureText(text).width)) + 6
  const apart = pixels * (tickvals.at(-1) - tickvals[0]) / (tickvals.length - 1) / (to - from)
  const kept = (_, k) => k % Math.ceil(widest / apart) === 0
  Object.assign(xaxis, { tickvals: tickvals.filter(kept), ticktext: ticktext.filter(kept) })
}
