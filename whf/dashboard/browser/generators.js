// A small picture of each regime's generator, on a button that opens it. Names are set as text.

const MOST_WRITTEN = 3 // states, for a picture that has room for its numbers

export default function ({ parentElement, data, setTriggerValue }) {
  const list = parentElement.querySelector(".whf-generators") ?? add(parentElement, "div", "whf-generators")
  const drawn = JSON.stringify([data.states, data.tiles])
  if (list.drawn !== drawn) {
    const fastest = data.tiles.reduce((most, tile) => Math.max(most, ...tile.rates), 0)
    list.replaceChildren()
    for (const tile of data.tiles) {
      const button = add(list, "button")
      add(button, "span").textContent = button.title = tile.name
      button.ariaLabel = `Generator of ${tile.name}`
      const shades = tile.rates.map(rate => (rate ? 0.08 + 0.92 * Math.sqrt(rate / fastest) : 0))
      const draw = data.states.length <= MOST_WRITTEN ? write : paint
      draw(button, data, tile, shades)
    }
    list.drawn = drawn
  }
  data.tiles.forEach(({ regime }, k) => {
    list.children[k].ariaPressed = regime === data.open
    list.children[k].onclick = () => setTriggerValue("regime", regime)
  })
}

function add(parent, tag, className = "") {
  return parent.appendChild(Object.assign(document.createElement(tag), { className }))
}

function short(rate, digits) {
  const value = Number(rate.toPrecision(digits))
  return value && (value < 1e-3 || value >= 1e4) ? value.toExponential() : String(value)
}

function write(button, { states, colour }, { rates }, shades) {
  const square = add(button, "div")
  square.style.gridTemplateColumns = `repeat(${states.length}, 1fr)`
  rates.forEach((rate, cell) => {
    const box = add(square, "span")
    box.textContent = cell % (states.length + 1) ? short(rate, 2) : "·"
    box.style.background = `color-mix(in srgb, ${colour} ${45 * shades[cell]}%, transparent)`
  })
}

function paint(button, { states, colour }, { name, rates }, shades) {
  const size = states.length
  const canvas = Object.assign(add(button, "canvas"), { width: size, height: size })
  const pen = Object.assign(canvas.getContext("2d"), { fillStyle: colour })
  shades.forEach((shade, cell) => {
    pen.globalAlpha = shade
    pen.fillRect(cell % size, Math.floor(cell / size), 1, 1)
  })
  canvas.onpointermove = ({ offsetX, offsetY }) => {
    const at = offset => Math.min(size - 1, Math.max(0, Math.floor((size * offset) / canvas.clientWidth)))
    const [from, to] = [at(offsetY), at(offsetX)]
    const transition = `${states[from]} → ${states[to]}: ${short(rates[from * size + to], 3)}`
    canvas.title = `${name}\n${from === to ? states[from] : transition}`
  }
}
