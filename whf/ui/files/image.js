// Saves a chart as it looks, but in a font that an image can use: with the page's own web font,
// labels are measured in one font and drawn in another, and get clipped.
((key, filename) => {
  const plot = document.querySelector(`.st-key-${key} .js-plotly-plot`)
  const { width, height } = plot._fullLayout
  const font = { ...plot.layout.font, family: "Arial, sans-serif" }
  const figure = { data: plot.data, layout: { ...plot.layout, font } }
  window.Plotly.downloadImage(figure, { filename, width, height, scale: 2 })
})
