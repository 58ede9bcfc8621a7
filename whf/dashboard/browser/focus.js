// Keeps the keyboard's focus from being lost when Streamlit replaces a widget or opens a dialog.
//
// A value set from elsewhere gets a new widget (see widgets.py). Whoever was in the old one
// carries on in the new one, with any text that they had not yet entered.

const CONTROLS = "input, button"

let focused // the control, its field, its place among the field's controls, and whether it is being typed in

// A field goes by the class of its first widget. Later ones add "--1", "--2" and so on.
export const fieldOf = control =>
  control.closest(".stElementContainer")?.className.match(/st-key-\S+/)?.[0].replace(/--\d+$/, "")

export const controlsOf = field =>
  [...document.querySelectorAll(`:is(.${field}, [class*="${field}--"]) :is(${CONTROLS})`)]

export function typeInto(box, text) {
  box.focus({ preventScroll: true })
  box.select()
  document.execCommand("insertText", false, text)
}

export function keepFocus() {
  addEventListener("focusin", ({ target }) => {
    const field = fieldOf(target)
    focused = field && { control: target, field, place: controlsOf(field).indexOf(target) }
  })
  // Removing a control may take the focus from it first, so look once that is over.
  addEventListener("focusout", ({ target }) => queueMicrotask(() => {
    if (target.isConnected && focused?.control === target) focused = undefined
  }))
  addEventListener("input", () => { if (focused) focused.typing = true }, true)
  addEventListener("keydown", ({ key }) => { if (focused && key === "Enter") focused.typing = false }, true)
  new MutationObserver(() => { passOn(); enterDialog() }).observe(document.body, { subtree: true, childList: true })
}

// After a click with no pointer, as a screen reader's is, a dialog takes the focus only once every
// CSS transition has ended. If one never does, the keys go nowhere, and even Escape does nothing.
function enterDialog() {
  if (document.activeElement === document.body) document.querySelector(".stDialog [role=dialog]")?.focus()
}

function passOn() {
  if (!focused || focused.control.isConnected) return
  const { control, field, place, typing } = focused
  const heir = controlsOf(field)[place]
  focused = undefined
  if (!heir || document.activeElement !== document.body) return
  heir.focus({ preventScroll: true })
  if (!heir.closest(".stTextInput")) return
  if (!typing) return heir.select?.()
  typeInto(heir, control.value)
  heir.setSelectionRange(control.selectionStart, control.selectionEnd)
}
