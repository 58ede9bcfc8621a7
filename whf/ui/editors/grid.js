// A table of text boxes. It only reports what was typed or pasted; grid.py reads the numbers.
// Labels and cells are always set as text. Only `beside`, which our own code draws, is markup.

const grids = new WeakMap()

export default function ({ parentElement, data, setStateValue }) {
  if (!grids.has(parentElement)) grids.set(parentElement, { pending: [], clock: 0 })
  const grid = grids.get(parentElement)
  grid.data = data
  // An edit is sent again with each later one until the server has seen it, so none is lost.
  grid.pending = grid.pending.filter(edit => edit.id > data.seen)
  grid.send = edit => {
    grid.clock = Math.max(grid.clock + 1, data.seen + 1)
    grid.pending = [...grid.pending, { id: grid.clock, ...edit }]
    setStateValue("edits", grid.pending)
  }
  const shape = JSON.stringify([data.rows.length, data.columns.length, data.words, data.removable])
  if (grid.shape !== shape) build(grid, parentElement.querySelector("table"))
  grid.shape = shape
  fill(grid)
  parentElement.querySelector("aside").innerHTML = data.beside
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties))
}

function label(header, [text, colour]) {
  if (header.textContent !== text) header.textContent = header.title = text
  header.style.setProperty("--dot", colour)
  header.classList.toggle("dotted", Boolean(colour))
}

function build(grid, table) {
  const { data } = grid
  table.replaceChildren()
  table.ariaLabel = data.label
  const head = add(add(table, "thead"), "tr")
  add(head, "th", { className: "corner", textContent: data.corner })
  grid.headers = data.columns.map((_, column) =>
    add(head, "th", { scope: "col", className: data.words.includes(column) ? "words" : "" }))
  if (data.removable) add(head, "th", { className: "narrow" })
  const body = add(table, "tbody")
  grid.rows = data.rows.map((_, row) => {
    const line = add(body, "tr")
    const header = add(line, "th", { scope: "row" })
    const boxes = data.columns.map((_, column) => box(grid, add(line, "td"), row, column))
    const remove = data.removable && add(add(line, "td", { className: "narrow" }), "button")
    if (remove) Object.assign(remove, { textContent: "×", onclick: () => grid.send({ remove: row }) })
    return { header, boxes, remove }
  })
}

function box(grid, cell, row, column) {
  const input = add(cell, "input", { autocomplete: "off", spellcheck: false, size: 1 })
  input.dataset.cell = `${row},${column}`
  const commit = () => {
    if (input.typing && input.value !== input.text) {
      input.text = input.value
      grid.send({ row, column, text: input.value })
    }
    input.typing = false
  }
  input.onfocus = () => { show(input); input.select() }
  input.onblur = () => { commit(); show(input) }
  input.oninput = () => { input.typing = true }
  // Not `readOnly`, which in some browsers would also stop a block being pasted here.
  input.onbeforeinput = event => { if (input.locked) event.preventDefault() }
  input.onpaste = event => {
    const block = event.clipboardData.getData("text/plain")
    if (!/[\t\r\n]/.test(block)) return
    event.preventDefault()
    input.typing = false
    grid.send({ row, column, block })
  }
  input.onkeydown = event => {
    const whole = input.selectionEnd - input.selectionStart === input.value.length
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0] }[event.key]
      ?? (whole && !input.typing && { ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key])
    if (step) grid.rows[row + step[0]]?.boxes[column + step[1]]?.focus()
    else if (event.key === "Enter") { commit(); input.select() }
    else if (event.key === "Escape") { input.typing = false; show(input); input.select() }
    else return
    event.preventDefault()
  }
  return input
}

// A long number is rounded for display, and is given in full while its box has the focus.
function show(input) {
  const focused = input.getRootNode().activeElement === input
  const long = input.numeric && !focused && input.text.length > 8 && isFinite(input.text)
  const shown = long ? rounded(Number(input.text)) : input.text
  // A clipped number would mislead: 5.94e-4 would read as 5.94…
  if (input.numeric && !focused) input.style.setProperty("--digits", Math.min(shown.length, 12))
  if (input.typing || input.value === shown) return
  input.value = shown
  if (focused) input.select()
}

function rounded(value) {
  const short = Number(value.toPrecision(4))
  return (short === value ? "" : "≈") + (Math.abs(short) < 1e-3 ? short.toExponential() : short)
}

function fill({ data, headers, rows, pending }) {
  headers.forEach((header, column) => label(header, data.columns[column]))
  const locked = new Set(data.locked.map(String))
  const refused = new Set(data.refused.map(String))
  const waiting = new Set(pending.filter(edit => "text" in edit).map(e => `${e.row},${e.column}`))
  rows.forEach(({ header, boxes, remove }, row) => {
    const name = data.rows[row][0]
    label(header, data.rows[row])
    if (remove) remove.title = remove.ariaLabel = `Remove ${data.removable} ${name}`
    boxes.forEach((input, column) => {
      const { cell } = input.dataset
      if (!waiting.has(cell)) input.text = data.cells[row][column]
      input.numeric = !data.words.includes(column)
      input.locked = locked.has(cell) && !refused.has(cell)
      input.tabIndex = input.locked && cell !== "0,0" ? -1 : 0
      input.className = input.numeric ? (input.text === "0" ? "zero" : "") : "words"
      input.ariaLabel = `${data.label}: ${name}, ${data.columns[column][0]}`
      input.ariaReadOnly = input.locked
      input.ariaInvalid = refused.has(cell)
      show(input)
    })
  })
}
