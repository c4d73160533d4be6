// Shows a Picture of blocks.py. Stands before every other template.
#let given = json(bytes(sys.inputs.given))
#set text(font: given.fonts)

#let picture(item, alt: none) = block(width: item.width * 1pt, {
  image(bytes(item.drawing + "</svg>"), width: 100%, alt: alt)
  for label in item.labels {
    let words = text(label.size * 1pt, rgb(given.ink), weight: label.weight, label.text)
    context {
      let size = measure(words)
      let before = if label.anchor == "middle" { size.width / 2 } else { 0pt }
      let (dx, dy) = (label.x * 1pt - before, label.y * 1pt - size.height / 2)
      place(top + left, dx: dx, dy: dy, rotate(label.angle * 1deg, box(width: size.width, words)))
    }
  }
})
