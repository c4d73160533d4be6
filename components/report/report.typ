// Lays out the blocks of blocks.py. Strings are shown as they are, never evaluated.
#let report = given.subject
#let (ink, muted, rule, accent) = ("#1d2733", "#5a6775", "#d9dee4", "#1d5c96").map(rgb)
#let colours = (plain: accent, good: rgb("#0b6e50"), warn: rgb("#8f5400"), bad: rgb("#b3261e"))
#let signs = (good: "✓", warn: "▲", bad: "✕")

#set document(title: "Warm-up report: " + report.title)
#set text(size: 9pt, fill: ink, lang: "en")
#set par(leading: 0.55em, spacing: 0.9em)
#set page(
  paper: "a4",
  margin: (x: 18mm, top: 16mm, bottom: 19mm),
  footer: context text(7pt, muted)[
    #report.footer #h(1fr) Page #counter(page).display("1 of 1", both: true)
  ],
)
#show heading.where(level: 1): set text(13pt, accent)
#show heading.where(level: 1): set block(above: 2.1em, below: 0.8em)
#show heading.where(level: 2): set text(10pt)
#show heading.where(level: 2): set block(above: 1.4em, below: 0.6em)

// A long name without spaces may break anywhere, so that it cannot leave its cell.
#let wrapping(words, from: 22) = {
  let long = regex("[\\S&&[^\\p{Arabic}\\p{Han}]]{" + str(from) + ",}")
  show long: it => it.text.clusters().join(box())
  words
}

#let toned(item) = {
  if item.tone in signs {
    let sign = text(font: "DejaVu Sans", signs.at(item.tone))
    box(text(colours.at(item.tone), weight: "bold")[#sign #item.text])
  } else if item.tone == "code" {
    text(7.5pt, font: "DejaVu Sans Mono", item.text)
  } else {
    set text(weight: "bold") if item.tone == "strong"
    set text(muted) if item.tone == "muted"
    wrapping(item.text)
  }
  if item.mark != none { [ ] + text(7.5pt, toned(item.mark)) }
  if item.small != "" {
    linebreak()
    text(7.5pt, muted, wrapping(item.small))
  }
}

#let set_off(item) = {
  let colour = colours.at(item.tone)
  let inset = (x: 11pt, y: 9pt)
  block(width: 100%, fill: colour.lighten(93%), stroke: (left: 2.5pt + colour), inset: inset, {
    set block(spacing: 7pt)
    if item.label != "" { block(sticky: true, text(8pt, colour, weight: "bold", item.label)) }
    if item.headline != "" { block(below: 9pt, text(17pt, weight: "bold", item.headline)) }
    block(wrapping(item.text))
  })
}

#let listing(item) = {
  let headed = item.columns.any(column => column.heading != "")
  let heads = item.columns.map(column => {
    text(7.5pt, muted, weight: "bold", wrapping(column.heading, from: 12))
  })
  let short(cell) = cell.text.len() < 600 and cell.text.split("\n").len() < 9
  // One cell that may not break would keep its whole row on one page, however long the others.
  let cells(row) = row.map(cell => table.cell(breakable: not row.all(short), toned(cell)))
  set text(8.3pt)
  table(
    columns: item.columns.map(column => if column.share > 0 { column.share * 1fr } else { auto }),
    align: (x, y) => if item.columns.at(x).numeric { right } else { left }
      + if headed and y == 0 { bottom } else { top },
    inset: (x, y) => (left: if x == 0 { 0pt } else { 5pt }, right: 5pt, y: 4.2pt),
    stroke: (x, y) => (bottom: if headed and y == 0 { 0.7pt + muted } else { 0.4pt + rule }),
    ..if headed { (table.header(..heads),) },
    ..item.rows.map(cells).flatten(),
  )
}

#let plots(item) = grid(
  columns: if item.plots.len() == 1 { 1fr } else { (1fr, 1fr) },
  column-gutter: 10pt,
  row-gutter: 14pt,
  ..item.plots.map(plot => block(breakable: false, {
    set block(spacing: 4pt)
    block(text(weight: "bold", wrapping(plot.title)))
    picture(plot, alt: plot.title + ". " + plot.caption)
    if plot.caption != "" { block(text(7.5pt, muted, plot.caption)) }
  })),
)

#let lay-out(items) = for item in items {
  if item.kind == "heading" { heading(level: item.level, wrapping(item.text)) }
  if item.kind == "prose" { par(text(if item.tone == "muted" { 8.3pt } else { 9pt }, toned(item))) }
  if item.kind == "inset" { set_off(item) }
  if item.kind == "table" { listing(item) }
  if item.kind == "plots" { block(above: 1.3em, plots(item)) }
}

#let front = {
  grid(
    columns: (1fr, auto),
    text(9pt, accent, weight: "bold", tracking: 0.06em)[WARM-UP REPORT], toned(report.status),
  )
  let size = if report.title.clusters().len() > 50 { 14pt } else { 20pt }
  block(above: 10pt, below: 13pt, text(size, weight: "bold", wrapping(report.title)))
  lay-out(report.front)
}

// Fonts differ between machines, so a page shrinks if that is what it takes to stay one page.
#let one-page(content) = layout(space => {
  let height = measure(content, width: space.width).height
  if height <= space.height { return block(breakable: false, content) }
  let factor = space.height / (height + 1pt) * 100%
  align(center, scale(factor, reflow: true, block(width: space.width, align(left, content))))
})

#one-page(front)
#if report.body.len() > 0 {
  pagebreak()
  if report.brief { one-page(lay-out(report.body)) } else { lay-out(report.body) }
}
