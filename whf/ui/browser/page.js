// What every page needs so that no edit is lost: on a change of page, on a reload, or by mistake.

const LONGEST_WAIT = 10_000 // milliseconds, after which a link is followed in any case

const RECENT = 10_000 // milliseconds for which typed text may still be on its way

let page, leaving
let reloadedFrom // the query when a reload began; the last edit may change it before the tab goes
let typed = [] // the last entries in text boxes; the grids keep track of their own

export default function (component) {
  if (!page) {
    listen()
    if (component.data.resumed) JSON.parse(sessionStorage.whfTyped ?? "[]").forEach(typeAgain)
  }
  const moved = page?.data.page !== component.data.page
  page = component
  if (leaving && moved) release()
  else if (leaving?.id === page.data.arrived) follow()
}

function listen() {
  addEventListener("click", hold, true)
  addEventListener("keydown", undoKeys)
  addEventListener("change", noteTyped, true)
  addEventListener("pointerdown", ({ target }) => { if (target.closest("button, [role=slider]")) typed = [] })
  addEventListener("beforeunload", () => { reloadedFrom = location.search; commit() })
  addEventListener("pagehide", leaveTicket)
}

// A box reports its text when it loses the focus.
const commit = () => document.activeElement?.blur()
const main = () => document.querySelector("[data-testid=stMain]")

// A change of page makes Streamlit drop the old page's edits that are still on their way.
// So the link waits until the server has answered a message that was sent after them.
function hold(event) {
  const link = event.target.closest?.("a[data-testid=stTopNavLink], a[data-testid=stSidebarNavLink], a[data-testid=stPageLink-NavLink], a[data-testid=stTopNavDropdownLink]")
  if (!link || leaving?.following || event.ctrlKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  event.stopPropagation()
  commit()
  release()
  const id = Date.now()
  leaving = { id, link, timer: setTimeout(follow, LONGEST_WAIT) }
  main().inert = true
  setTimeout(() => page.setStateValue("leaving", id))
}

function follow() {
  const { href, dataset } = leaving.link
  const path = address => new URL(address).pathname
  const link = [...document.querySelectorAll(`a[data-testid=${dataset.testid}]`)]
    .find(other => path(other.href) === path(href))
  clearTimeout(leaving.timer)
  Object.assign(leaving, { id: NaN, following: true, timer: setTimeout(release, LONGEST_WAIT) })
  const stays = !link || path(href) === location.pathname
  link?.click()
  if (stays) release()
  else leaving.following = false
}

function release() {
  clearTimeout(leaving?.timer)
  leaving = undefined
  main().inert = false
}

function undoKeys(event) {
  const key = event.key?.toLowerCase()
  if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key)) return
  const [target] = event.composedPath()
  const ownUndo = target.dataset?.cell ? target.typing : target.matches("input, textarea")
  if (ownUndo) return
  event.preventDefault()
  typed = []
  const name = key === "z" && !event.shiftKey ? "undo" : "redo"
  document.querySelector(`.st-key-${name} button`)?.click()
}

function noteTyped({ target }) {
  const key = target.closest(".stTextInput")?.parentElement.className.match(/st-key-\S+/)?.[0]
  if (key) typed = [...typed.filter(old => old.key !== key), { key, text: target.value, at: Date.now() }]
}

// The server drops a message that it has not yet read when its tab goes.
function typeAgain(entry) {
  const box = document.querySelector(`.${entry.key} input`)
  if (!box && Date.now() - entry.at < 6 * RECENT) setTimeout(typeAgain, 50, entry)
  if (!box || box.value === entry.text) return
  box.focus()
  box.select()
  document.execCommand("insertText", false, entry.text)
  box.blur()
}

// See reloading.py.
function leaveTicket() {
  sessionStorage.whfTyped = JSON.stringify(typed.filter(({ at }) => Date.now() - at < RECENT))
  const { cookie, ticket, parameter, linkEnd } = page.data
  const link = new URLSearchParams(reloadedFrom ?? location.search).get(parameter) ?? ""
  document.cookie = `${cookie}=${ticket}.${link.slice(-linkEnd)}; max-age=20; path=/; samesite=strict`
}
