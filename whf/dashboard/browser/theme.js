// Streamlit remembers the choice of light or dark under the path at which the tab was loaded.
// So a choice is copied to every page's path, or a reload on another page would lose it.

const keyOf = path => `stActiveTheme-${path}-v2`

export function shareTheme({ pages }) {
  const loadedAt = new URL(performance.getEntriesByType("navigation")[0].name).pathname
  const root = loadedAt.replace(new RegExp(`/(${pages.join("|")})?/?$`), "")
  let known = localStorage.getItem(keyOf(loadedAt))
  const share = () => {
    const chosen = localStorage.getItem(keyOf(loadedAt))
    if (chosen === null || chosen === known) return // and another tab's newer choice stands
    known = chosen
    for (const name of ["", ...pages]) localStorage.setItem(keyOf(`${root}/${name}`), chosen)
  }
  addEventListener("pagehide", share)
  addEventListener("blur", share)
}
