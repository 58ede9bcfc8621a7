// Plays the path that drawing.py sends. Names and units are always set as text, never as markup.

const SECONDS = 12
const MOST_VALVES = 8
const FLOOR = 138, BRIM = 34 // of the tank in drawing.html

const players = new WeakMap()

export default function ({ parentElement, data, setTriggerValue }) {
  if (!players.has(parentElement)) players.set(parentElement, new Player(parentElement))
  const player = players.get(parentElement)
  for (const name of ["random", "eventful"]) {
    player.find(`.${name}`).onclick = () => setTriggerValue(name, true)
  }
  player.load(data)
}

class Player {
  share = 1 // of the path that has been played

  constructor(parent) {
    this.root = parent.querySelector("section")
    this.find = selector => this.root.querySelector(selector)
    this.find(".play").onclick = () => (this.frame ? this.pause() : this.play())
    this.find("input").oninput = ({ target }) => {
      this.share = target.value / target.max
      this.pause()
    }
  }

  // The page opens on the whole path, at rest, since playing keeps the browser busy.
  // Another path plays from its start. One that only follows an edit keeps its place in time.
  load(data) {
    const fresh = this.data && data.take !== this.data.take
    this.data = data
    this.horizon = data.times.at(-1)
    this.build()
    if (!fresh) return this.show()
    this.share = 1
    this.pause()
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) this.play()
  }

  play() {
    if (this.share >= 1) this.share = 0
    const origin = performance.now() - this.share * SECONDS * 1000
    const step = () => {
      this.share = Math.min((performance.now() - origin) / (SECONDS * 1000), 1)
      if (this.share === 1 || !this.root.isConnected) return this.pause()
      this.frame = setTimeout(step, 40)
      this.show()
    }
    step()
  }

  pause() {
    clearTimeout(this.frame)
    this.frame = null
    this.show()
  }

  build() {
    const { data, find, horizon, root } = this
    for (const [name, colour] of Object.entries(data.colours)) root.style.setProperty(`--${name}`, colour)
    root.classList.toggle("lid", data.lid)
    root.classList.toggle("vessel", data.vessel)
    write(find("strong"), data.title)
    write(find(".eventful"), data.eventful)
    const point = ([t, level]) => `${1000 * t / (horizon || 1)},${100 - 100 * level / data.top}`
    const points = data.times.map((t, k) => point([t, data.levels[k]]))
    drawZones(find(".plot .zones"), data.zones, zone => zone.outline.map(point))
    find(".line").setAttribute("d", `M${points.join("L")}`)
    find(".area").setAttribute("d", `M0,100L${points.join("L")}V100Z`)
    const bands = data.bands.map(([from, to]) => `M${from / horizon},0H${to / horizon}V1H${from / horizon}Z`)
    find(".bands path").setAttribute("d", bands.join(""))
    valves(find(".pipes"), data.pipes[0], 4, 20)
    valves(find(".taps"), data.taps[0], FLOOR, FLOOR + 16)

    const left = 100 * (data.passage ?? horizon) / horizon
    const height = data.passageAtTop ? 1 : (data.passageLevel ?? 0) / data.top
    Object.assign(find(".passage").style, { left: `${left}%`, top: `${100 - 100 * height}%` })
    Object.assign(find(".outcome").style, { left: `${left}%`, transform: `translate(-${left}%, -50%)` })
  }

  show() {
    const { data, find, root, share } = this
    const time = share * this.horizon
    const k = Math.min(data.times.findLastIndex(t => t <= time), data.times.length - 2)
    const span = data.times[k + 1] - data.times[k] // 0 at a jump
    const along = span ? (time - data.times[k]) / span : 1
    const level = data.levels[k] + along * (data.levels[k + 1] - data.levels[k])
    const depth = amount => FLOOR - (FLOOR - BRIM) * amount / data.top
    const surface = depth(level)
    const triggers = data.zones.map(zone => zone.triggers[data.regimes[k]])
    drawZones(find(".tank .zones"), data.zones, (_, z) => {
      const [top, bottom] = [triggers[z], triggers[z + 1] ?? 0].map(depth)
      // A gauge up the wall, since a band across the tank would pass for its contents.
      return [`22,${top}`, `34,${top}`, `128,${top}`, `34,${top}`, `34,${bottom}`, `22,${bottom}`]
    })
    const zone = data.zones[triggers.findLastIndex(trigger => level <= trigger)]
    find(".water").setAttribute("y", surface)
    find(".water").setAttribute("height", Math.max(FLOOR - surface, 0))
    run(find(".pipes"), data.pipes, k, surface)
    run(find(".taps"), data.taps, k, level > 0 || data.pipes[1][k] ? FLOOR + 29 : FLOOR + 16)

    const passed = data.passage !== null && time >= data.passage * (1 - 1e-9)
    root.classList.toggle("passed", passed)
    root.classList.toggle("dry", level <= 0 && !data.passageAtTop)
    root.classList.toggle("spilling", data.lid && level >= data.top && data.pipes[1][k] > 0)
    find(".passage").hidden = !passed
    find(".trace").style.clipPath = `inset(-2px ${100 - 100 * share}% -2px -2px)`
    find("input").value = share * find("input").max

    const [state, colour] = data.stateNames[data.states[k]] ?? ["killed", "grey"]
    const clock = data.timeUnit ? `${brief(time, this.horizon)} ${data.timeUnit}` : `t = ${brief(time, this.horizon)}`
    root.style.setProperty("--state", colour)
    write(find(".now"), [state, data.regimeNames[data.regimes[k]], clock, zone?.name].filter(Boolean).join(" · "))
    write(find(".amount"), `${brief(level, data.top)} ${data.levelUnit.slice(0, 8)}`)
    write(find(".outcome"), passed || share === 1 ? data.outcome : "")
    find(".play").ariaLabel = find(".play").title = this.frame ? "Pause" : "Play"
  }
}

// `corners` gives a zone's outline, whose first half runs along its trigger.
function drawZones(group, zones, corners) {
  group.innerHTML = zones.map((zone, z) => {
    const points = corners(zone, z)
    return `<g color="${zone.colour}"><path class="band" d="M${points.join("L")}Z"/>
      <path class="trigger" d="M${points.slice(0, points.length / 2).join("L")}"/></g>`
  }).join("")
}

function valves(group, count, top, mouth) {
  const drawn = Math.min(count, MOST_VALVES)
  group.innerHTML = Array.from({ length: drawn }, (_, i) => {
    const x = 22 + 106 * (i + 1) / (drawn + 1)
    return `<g><line class="stream" x1="${x}" x2="${x}" y1="${mouth}"/>
      <path class="valve" d="M${x - 3.5},${top}h7v11h2v5h-11v-5h2z"/></g>`
  }).join("")
}

// Where there are more valves than are drawn, the drawn ones open in proportion.
function run(group, [count, running], k, reach) {
  Array.from(group.children).forEach((valve, i) => {
    valve.classList.toggle("open", i < running[k] * group.children.length / count)
    valve.firstChild.setAttribute("y2", reach)
  })
}

// As many decimals as give `scale` three digits, so that the text does not jitter.
function brief(value, scale) {
  const decimals = 2 - Math.floor(Math.log10(scale))
  if (Math.abs(decimals) > 6) return value.toExponential(2)
  const places = Math.max(decimals, 0)
  return value.toLocaleString("en-US", { minimumFractionDigits: places, maximumFractionDigits: places })
}

function write(element, text) {
  if (element.textContent !== text) element.textContent = text
}
