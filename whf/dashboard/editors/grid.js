// A table of text boxes. It only reports what was typed or pasted; grid.py reads the numbers.
// Labels and cells are always set as text. Only `beside`, which our own code draws, is markup.

const DENSE = 7 // columns of numbers, from which they are rounded hard so that all are in view

const ROUNDED = "Rounded to fit. Select a cell to see it in full."

const grids = new WeakMap()

export default function ({ parentElement, data, setStateValue }) {
  const fresh = !grids.has(parentElement)
  if (fresh) {
    const pending = JSON.parse(sessionStorage[data.store] ?? "[]") // from before a reload
    grids.set(parentElement, { pending, removed: [], clock: pending.at(-1)?.id ?? 0 })
  }
  const grid = grids.get(parentElement)
  const restarted = !fresh && grid.data.store !== data.store
  grid.data = data
  if (restarted) {
    // The new session comes from the link, which may or may not have had a row removed already.
    const sure = !grid.pending.some(edit => "remove" in edit)
    grid.pending = sure ? grid.pending.map(edit => ({ ...edit, store: data.store })) : []
    grid.removed = []
  }
  // An edit is sent again with each later one until the server has seen it, so none is lost.
  grid.pending = grid.pending.filter(edit => edit.id > data.seen)
  if (!grid.pending.length) sessionStorage.removeItem(data.store)
  else if (fresh || restarted) setStateValue("edits", grid.pending)
  grid.send = edit => {
    // Rows that are about to be removed are still on screen, but the server no longer counts them.
    const place = "remove" in edit ? "remove" : "row"
    for (const { remove } of grid.pending.filter(earlier => "remove" in earlier)) {
      if (edit[place] === remove) return
      if (edit[place] > remove) edit[place] -= 1
    }
    grid.clock = Math.max(grid.clock + 1, data.seen + 1)
    grid.pending = [...grid.pending, { id: grid.clock, store: data.store, ...edit }]
    setStateValue("edits", grid.pending)
    dispatchEvent(new Event("whf-edit")) // for browser/order.js
    try { sessionStorage[data.store] = JSON.stringify(grid.pending) } catch { /* a huge paste */ }
  }
  const shape = JSON.stringify([data.rows.length, data.columns.length, data.words, data.removable])
  if (grid.shape === shape) fill(grid)
  else rebuild(grid, parentElement.querySelector("table"))
  grid.shape = shape
  parentElement.querySelector("aside").innerHTML = data.beside
}

function add(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties))
}

function label(header, [text, colour], shown) {
  if (header.textContent !== (shown || text)) header.textContent = shown || text
  header.title = text
  header.style.setProperty("--dot", colour)
  header.classList.toggle("dotted", Boolean(colour))
}

// A new row or column must not cost the cell that is being typed in its text or the focus.
function rebuild(grid, table) {
  const old = table.getRootNode().activeElement
  const [row, column] = old?.dataset.cell?.split(",").map(Number) ?? []
  const { typing, value } = old ?? {}
  if (old) old.onblur = null
  const above = grid.removed.filter(gone => gone < row).length
  const gone = grid.removed.includes(row)
  grid.removed = []
  build(grid, table)
  fill(grid)
  const input = !gone && grid.rows[row - above]?.boxes[column]
  if (!input) return
  input.focus()
  if (typing) Object.assign(input, { typing, value })
}

function build(grid, table) {
  const { data } = grid
  table.replaceChildren()
  grid.frame = table.parentElement
  table.ariaLabel = data.label
  grid.dense = data.columns.length - data.words.length >= DENSE
  grid.footer = table.getRootNode().querySelector("footer")
  grid.footer.parentElement.classList.toggle("dense", grid.dense)
  grid.footer.textContent = ROUNDED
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
    // It never has the focus, so that no key can press it. A double click counts once.
    if (remove) Object.assign(remove, {
      textContent: "×",
      tabIndex: -1,
      onmousedown: event => { event.preventDefault(); table.getRootNode().activeElement?.blur() },
      onclick: event => { if (event.detail < 2) removeRow(grid, row) },
    })
    return { header, boxes, remove }
  })
}

function removeRow(grid, row) {
  if (!grid.data.removable || grid.removed.includes(row)) return
  grid.removed.push(row)
  grid.send({ remove: row })
}

function box(grid, cell, row, column) {
  const input = add(cell, "input", { autocomplete: "off", spellcheck: false, size: 1 })
  input.dense = grid.dense
  input.dataset.cell = `${row},${column}`
  const commit = () => {
    if (input.typing && input.value !== input.text) {
      input.text = input.value
      grid.send({ row, column, text: input.value })
    }
    input.typing = false
  }
  input.onfocus = () => {
    show(input)
    input.select()
    grid.footer.textContent = input.place
  }
  input.onmousedown = event => {
    grid.home = undefined
    // The first click selects the cell, and the second places the caret.
    if (input.getRootNode().activeElement === input) return
    event.preventDefault()
    input.focus()
  }
  input.onblur = () => { commit(); show(input); grid.footer.textContent = ROUNDED }
  input.oninput = () => { input.typing = true; input.style.setProperty("--full", input.value.length) }
  // Not `readOnly`, which in some browsers would also stop a block being pasted here.
  input.onbeforeinput = event => { if (input.locked) event.preventDefault() }
  input.onpaste = event => {
    const block = event.clipboardData.getData("text/plain")
    const matrix = input.locked && /[[{(].*[,;]/.test(block) // on one line, over the diagonal
    const listed = input.numeric && /, |;|,.*,/.test(block) // or a number that has commas in it
    if (!matrix && !listed && !/[\t\r\n]/.test(block)) return
    event.preventDefault()
    input.typing = false
    grid.send({ row, column, block })
  }
  input.onkeydown = event => {
    if (event.isComposing) return
    const { key, shiftKey, altKey, ctrlKey, metaKey } = event
    const whole = input.selectionEnd - input.selectionStart === input.value.length
    const step = { ArrowUp: [-1, 0], ArrowDown: [1, 0] }[key]
      ?? (whole && !input.typing && { ArrowLeft: [0, -1], ArrowRight: [0, 1] }[key])
    if (step) { grid.home = undefined; grid.rows[row + step[0]]?.boxes[column + step[1]]?.focus() }
    else if (key === "Enter") enter(grid, input, row, column, shiftKey ? -1 : 1)
    else if (key === "Tab") { if (!tab(grid, input, column, shiftKey ? -1 : 1)) return }
    else if (key === "Escape") { input.typing = false; show(input); input.select() }
    else if (key === "F2") input.setSelectionRange(input.value.length, input.value.length)
    else if (key === "-" && altKey && (ctrlKey || metaKey)) { input.blur(); removeRow(grid, row) }
    else return
    event.preventDefault()
    event.stopPropagation()
  }
  return input
}

// Down the column or, after a run of Tabs, to the start of the next row.
function enter(grid, input, row, column, way) {
  const boxes = grid.rows.map(line => line.boxes[grid.home ?? column])
  const ahead = way > 0 ? boxes.slice(row + 1) : boxes.slice(0, row).reverse()
  const next = ahead.find(box => !box.locked) ?? ahead[0]
  grid.home = undefined
  if (next) next.focus()
  else rest(grid, input)
}

// Along the row and on to the next. False if the focus should leave the grid.
function tab(grid, input, column, way) {
  const boxes = grid.rows.flatMap(line => line.boxes).filter(box => box === input || !box.locked)
  const next = boxes[boxes.indexOf(input) + way]
  grid.home ??= column
  if (next) next.focus()
  else if (input.typing) rest(grid, input)
  else return false
  return true
}

// Past the last cell, further keys must neither overwrite it nor press the next control.
function rest(grid, last) {
  grid.home = undefined
  grid.frame.focus({ preventScroll: true })
  grid.frame.onkeydown = event => {
    if (event.target !== grid.frame || event.ctrlKey || event.metaKey) return
    if (event.key === "Tab" && !event.shiftKey) {
      grid.rows.at(-1).boxes.at(-1).focus({ preventScroll: true }) // from where Tab leaves the grid
      return
    }
    if (/^(Arrow|Tab|Escape)/.test(event.key)) last.focus()
    if (/^F\d/.test(event.key)) return
    event.preventDefault()
    event.stopPropagation()
  }
}

// A long number is rounded for display, and is given in full while its box has the focus.
function show(input) {
  const focused = input.getRootNode().activeElement === input
  const long = input.text.length > (input.dense ? 4 : 8) && isFinite(input.text)
  const shorten = input.dense ? terse : rounded
  const shown = long && input.numeric && !focused ? shorten(Number(input.text)) : input.text
  // A clipped number would mislead: 5.94e-4 would read as 5.94…
  if (input.numeric && !focused) input.style.setProperty("--digits", Math.min(shown.length, 12))
  if (focused) input.style.setProperty("--full", shown.length)
  if (input.typing || input.value === shown) return
  input.value = shown
  if (focused) input.select()
}

function rounded(value) {
  const short = Number(value.toPrecision(4))
  return (short === value ? "" : "≈") + (Math.abs(short) < 1e-3 ? short.toExponential() : short)
}

function terse(value) {
  const size = Math.abs(value)
  if (size >= 1e5 || (size && size < 0.001)) return value.toExponential(0).replace("+", "")
  if (size >= 10) return String(Math.round(value))
  return size < 1 ? value.toFixed(size < 0.1 ? 3 : 2).replace("0.", ".") : String(Number(value.toFixed(2)))
}

function fill({ data, headers, rows, pending, dense }) {
  // In a large square table the columns go by the numbers of the rows.
  const numbered = dense && data.rows.every(([name], k) => name === data.columns[k]?.[0])
  const number = (k, text) => numbered && k < rows.length && !/^\d+$/.test(text) ? `${k + 1}` : ""
  headers.forEach((header, k) => label(header, data.columns[k], number(k, data.columns[k][0])))
  const free = data.cells.flatMap((line, i) => line.filter((_, j) => i !== j || !numbered))
  const largest = Math.max(...free.map(text => Math.abs(text) || 0))
  const locked = new Set(data.locked.map(String))
  const refused = new Set(data.refused.map(String))
  const waiting = new Map(pending.filter(edit => "text" in edit).map(e => [`${e.row},${e.column}`, e.text]))
  rows.forEach(({ header, boxes, remove }, row) => {
    const name = data.rows[row][0]
    label(header, data.rows[row], number(row, name) && `${row + 1} ${name}`)
    if (remove) remove.title = remove.ariaLabel = `Remove ${data.removable} ${name}`
    if (remove) remove.title += " (Ctrl+Alt+−)"
    boxes.forEach((input, column) => {
      const { cell } = input.dataset
      input.text = waiting.has(cell) ? input.text ?? waiting.get(cell) : data.cells[row][column]
      input.numeric = !data.words.includes(column)
      input.locked = locked.has(cell) && !refused.has(cell)
      input.tabIndex = input.locked && cell !== "0,0" ? -1 : 0
      input.className = input.numeric ? (input.text === "0" ? "zero" : "") : "words"
      input.ariaLabel = `${data.label}: ${name}, ${data.columns[column][0]}`
      input.place = `${name}${numbered ? " → " : ", "}${data.columns[column][0]}`
      if (numbered) input.style.setProperty("--size", Math.sqrt(Math.abs(input.text) / largest) || 0)
      input.ariaReadOnly = input.locked
      input.ariaInvalid = refused.has(cell)
      show(input)
    })
  })
}
