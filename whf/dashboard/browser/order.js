// Edits are applied in the order in which they were made.
//
// Streamlit merges the messages that wait for a busy server. Two clicks of Undo would become one,
// and an entry that followed a click could not be told from one that the click ended. So each edit
// carries a number, and later messages wait here until the server has echoed it.

const EDITING = `:is(.st-key-undo, .st-key-redo, .st-key-reset, .st-key-editors .stButton) button,
  .st-key-data-step-3 .stButton button, [class*=st-key-result-] button, [role=menuitem]`
const LONGEST_WAIT = 10_000 // milliseconds, after which the messages go in any case

const outbox = [] // functions that send a message, and between them the numbers of edits
let last = 0, echoed = 0, gathering = false

// `announce` sends an edit's number with the next message.
export function keepOrder(announce) {
  const send = WebSocket.prototype.send
  WebSocket.prototype.send = function (message) {
    const own = outbox.length ? message.slice() : message // Streamlit reuses its buffers
    outbox.push(() => { if (this.readyState === WebSocket.OPEN) send.call(this, own) })
    flush()
  }
  const edited = () => {
    const id = last = Math.max(last + 1, Date.now())
    announce(id)
    setTimeout(() => { // Streamlit's own timer comes first, and sends the edit
      gathering = false
      outbox.push(id)
      flush()
    })
    setTimeout(editArrived, LONGEST_WAIT, id)
  }
  addEventListener("whf-edit", edited) // from grid.js
  addEventListener("change", ({ target }) => {
    if (target.closest(":is(.st-key-editors, .st-key-data-step-3) .stTextInput")) edited()
  }, true)
  addEventListener("click", event => {
    const button = event.target.closest?.(EDITING)
    if (!button) return
    if (gathering) { // the last click has not left yet, and one message would count both as one
      event.stopPropagation()
      return setTimeout(() => button.click())
    }
    gathering = true
    edited()
  }, true)
}

// With no number, nothing more is waited for, as after a lost connection.
export function editArrived(id = last) {
  echoed = Math.max(echoed, id)
  flush()
}

function flush() {
  while (outbox.length && (typeof outbox[0] === "function" || outbox[0] <= echoed)) {
    const next = outbox.shift()
    if (typeof next === "function") next()
  }
}
