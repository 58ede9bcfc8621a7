// Streamlit gives a screen reader a widget's label as it was written, with Markdown's escapes.

const ESCAPES = /\\([!-/:-@[-`{-~])|\u2060/g

const cleaned = new WeakMap() // each element's last label from here, whose backslashes are meant

export function keepLabelsPlain() {
  const clean = () => {
    for (const element of document.querySelectorAll("[aria-label*='\\\\']")) {
      if (element.ariaLabel === cleaned.get(element)) continue
      cleaned.set(element, element.ariaLabel.replace(ESCAPES, "$1"))
      element.ariaLabel = cleaned.get(element)
    }
  }
  new MutationObserver(clean).observe(document.body, { subtree: true, childList: true, attributeFilter: ["aria-label"] })
  clean()
}
