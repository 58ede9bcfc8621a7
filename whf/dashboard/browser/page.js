// What every page needs so that no edit is lost: on a change of page, on a reload, or by mistake.

import { showLateErrors } from "./errors.js"
import { controlsOf, fieldOf, keepFocus, typeInto } from "./focus.js"
import { keepLabelsPlain } from "./labels.js"
import { editArrived, keepOrder } from "./order.js"
import { shareTheme } from "./theme.js"

const LONGEST_WAIT = 10_000 // milliseconds, after which a link is followed in any case
const MENU_WAIT = 2_000 // milliseconds for which work may keep the file menu waiting
const RECENT = 10_000 // milliseconds for which typed text may still be on its way

let page, leaving
let typed = [] // the last entries in this page's text boxes; the grids keep track of their own
let onFocus // what the box that has the focus showed when it got it

export default function (component) {
  const before = page?.data
  page = component
  if (!before) return begin(page.data) // which may type an entry again, and so needs `page`
  const restarted = before.ticket !== page.data.ticket
  const moved = before.page !== page.data.page
  editArrived(page.data.edited)
  if (moved) typed = [] // they have arrived, and typing them again later could undo a newer edit
  if (moved) main()?.scrollTo(0, 0) // a button far down one page can lead to another
  if (restarted) catchUp()
  if (leaving && moved) release()
  else if (leaving?.id === page.data.arrived) follow()
}

function begin(data) {
  const left = JSON.parse(sessionStorage.whfLeft ?? "null")
  sessionStorage.removeItem("whfLeft")
  // An edit can change the address just as a reload begins, and the ticket then names another link.
  const [{ type }] = performance.getEntriesByType("navigation")
  if (type === "reload" && left && !left.again && !data.resumed) {
    leave({ ...left, again: true }, data)
    main().inert = true
    return location.reload()
  }
  listen()
  shareTheme(data)
  if (data.resumed) left?.typed.forEach(typeAgain)
}

function listen() {
  showLateErrors()
  keepFocus()
  keepLabelsPlain()
  addEventListener("pointerdown", endEntry, true)
  addEventListener("click", ignoreOutdated, true)
  keepOrder(id => page.setStateValue("edited", id))
  addEventListener("click", holdLink, true)
  window.navigation?.addEventListener("navigate", holdHistory)
  addEventListener("click", makeWay, true)
  addEventListener("keydown", undoKeys)
  addEventListener("focusin", ({ target }) => { onFocus = target.value })
  addEventListener("input", noteTyped, true)
  addEventListener("change", noteTyped, true)
  addEventListener("pointerdown", ({ target }) => { if (target.closest("button, .stSlider")) typed = [] })
  addEventListener("beforeunload", commit)
  const app = document.querySelector("[data-test-connection-state]")
  new MutationObserver(() => { if (app.dataset.testConnectionState === "CONNECTED") catchUp() })
    .observe(app, { attributeFilter: ["data-test-connection-state"] })
  addEventListener("pagehide", () => {
    leave({ ticket: page.data.ticket, typed: typed.filter(({ at }) => Date.now() - at < RECENT) }, page.data)
  })
}

// A box reports its text when it loses the focus.
const commit = () => document.activeElement?.blur()
const main = () => document.querySelector("[data-testid=stMain]")

// Some touch screens leave the focus in a box when a button is tapped.
function endEntry({ target }) {
  const box = document.activeElement
  const open = box?.closest(".stTextInput") || box?.shadowRoot?.activeElement?.typing
  if (open && target.closest("button, label, a, .stSlider") && fieldOf(target) !== fieldOf(box)) commit()
}

// style.css keeps the pointer off such a button. This is for the keyboard.
function ignoreOutdated(event) {
  if (event.target.closest?.("[class*=st-key-result-][data-stale=true]")) event.stopPropagation()
}

// Streamlit drops what is entered while there is no connection, but any later message repeats it.
// The old session then applies it. A new one, after a restart, puts its own values back.
function catchUp() {
  editArrived()
  page.setStateValue("reconnected", Date.now())
}

// A change of page makes Streamlit drop the old page's edits that are still on their way.
// So it waits until the server has answered a message that was sent after them.
// `go` then makes the change, and says whether it leads to another page.
function hold(go) {
  commit()
  release()
  const id = Date.now()
  leaving = { id, go, timer: setTimeout(follow, LONGEST_WAIT) }
  main().inert = true
  setTimeout(() => page.setStateValue("leaving", id))
}

function holdLink(event) {
  const link = event.target.closest?.("a[data-testid=stTopNavLink], a[data-testid=stSidebarNavLink], a[data-testid=stPageLink-NavLink], a[data-testid=stTopNavDropdownLink]")
  if (!link || leaving?.following || event.ctrlKey || event.metaKey || event.shiftKey) return
  event.preventDefault()
  event.stopPropagation()
  hold(() => {
    const same = [...document.querySelectorAll(`a[data-testid=${link.dataset.testid}]`)]
      .find(other => other.pathname === link.pathname)
    const moves = same && link.pathname !== location.pathname
    same?.click()
    return moves
  })
}

// Browsers let Back and Forward be put off only after a key or a click, which any edit has had.
function holdHistory(event) {
  if (event.navigationType !== "traverse" || !event.cancelable || event.info === "held") return
  event.preventDefault()
  const { key, url } = event.destination
  hold(() => {
    navigation.traverseTo(key, { info: "held" })
    return new URL(url).pathname !== location.pathname
  })
}

function follow() {
  clearTimeout(leaving.timer)
  Object.assign(leaving, { id: NaN, following: true, timer: setTimeout(release, LONGEST_WAIT) })
  if (leaving.go()) leaving.following = false
  else release()
}

function release() {
  clearTimeout(leaving?.timer)
  leaving = undefined
  main().inert = false
}

// Streamlit answers the file menu only between runs, so work that does not end soon is stopped.
function makeWay({ target }) {
  if (!target.closest?.(".st-key-files button")) return
  const asked = performance.now()
  const timer = setInterval(() => {
    const running = document.querySelector("[data-test-script-state=running]")
    const stop = performance.now() - asked > MENU_WAIT && document.querySelector(".st-key-status button")
    if (running && stop) page.setStateValue("stop", Date.now()) // a click on Stop would close the menu
    if (!running || stop) clearInterval(timer)
  }, 100)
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
  const key = target.closest(".stTextInput") && fieldOf(target)
  if (!key) return
  const last = typed.find(entry => entry.key === key)
  const replaced = last ? [...last.replaced, last.text] : [onFocus]
  typed = [...typed.filter(entry => entry !== last), { key, text: target.value, replaced, at: Date.now() }]
}

// The server drops a message that it has not yet read when its tab goes.
// The box then shows a text that the entry replaced. Any other is the entry's own, or newer.
function typeAgain(entry) {
  const box = controlsOf(entry.key).find(control => control.matches("input"))
  if (box === document.activeElement || typed.some(({ key }) => key === entry.key)) return
  if (!box || !entry.replaced.includes(box.value)) {
    if (!box?.value && Date.now() - entry.at < 6 * RECENT) setTimeout(typeAgain, 50, entry)
    return
  }
  if (box.value === entry.text) return
  typeInto(box, entry.text)
  box.blur()
}

// See reloading.py.
function leave(left, { cookie, parameter, linkEnd }) {
  sessionStorage.whfLeft = JSON.stringify(left)
  const link = new URLSearchParams(location.search).get(parameter) ?? ""
  document.cookie = `${cookie}=${left.ticket}.${link.slice(-linkEnd)}; max-age=20; path=/; samesite=strict`
}
