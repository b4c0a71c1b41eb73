// The look of the lecture notes. The converted lessons follow this text.
#let (title, author) = (sys.inputs.title, sys.inputs.author)
#let (accent, grey) = (rgb("#0072B2"), luma(95))

#set document(title: title, author: author)
#set text(font: ("Libertinus Serif", "DejaVu Sans"), size: 10.5pt)
#set par(justify: true)
#set page(paper: "a4", margin: (x: 2.3cm, y: 2.4cm), numbering: "1", header: context {
  let chapters = query(heading.where(level: 1)).filter(each => each.location().page() <= here().page())
  if chapters.len() > 0 and chapters.last().location().page() < here().page() {
    align(right, text(9pt, grey, chapters.last().body))
  }
})

#show heading: set par(justify: false)
#show heading: set block(above: 1.5em, below: 0.8em)
#show heading.where(level: 1): it => pagebreak(weak: true) + text(1.25em, accent, it)
#show link: set text(accent)
#show raw.where(block: true): it => {
  set par(justify: false)
  set text(7.6pt)
  show regex("\\S{60,}"): word => word.text.clusters().join(sym.zws) // so that no line runs off the page
  let look = if it.lang == "printed" { (stroke: (left: 1pt + luma(190))) } else { (fill: luma(246)) }
  block(width: 100%, inset: 6pt, breakable: it.lines.len() > 16, ..look, it)
}
#show quote.where(block: true): set block(spacing: 1.2em)
#show quote.where(block: true): it => block(
  width: 100%, inset: 8pt, breakable: false, stroke: (left: 2pt + accent), fill: accent.lighten(94%), it.body,
)
#set table(inset: 5pt, stroke: (x, y) => (bottom: 0.4pt + luma(190)))
#show table: set par(justify: false)
#show table: set text(9.5pt)
#show table: set align(left)
#show figure.where(kind: table): it => block(width: 100%, align(center, it.body))
#show figure.caption: set text(9.5pt)

#let horizontalrule = line(length: 100%, stroke: 0.4pt + grey)
#let divider() = horizontalrule
#let source(word) = text(8pt, grey)[\[#word\]]
#let fold(body) = block(width: 100%, inset: (left: 9pt, y: 3pt), stroke: (left: 0.8pt + luma(170)), {
  set text(9.8pt)
  body
})
#let still(picture, caption) = figure(kind: image, caption: caption, picture)
#let lesson-link(file, body) = context link(query(selector(heading).after(label(file))).first(default: heading[]).location(), body)

// A formula that is too wide for the page is scaled down, and its number stands at the right.
#let formula(tag, body) = block(width: 100%, breakable: false, layout(page => {
  let number = if tag != none [(#tag)]
  let (room, width) = (page.width - 2 * measure(number).width - 6pt, measure(body).width)
  let fitted = if width > room { scale(room / width * 100%, reflow: true, box(width: width, body)) } else { body }
  align(center, fitted)
  place(right + horizon, number)
}))

#page(numbering: none, header: none, align(center + horizon, {
  set par(justify: false)
  text(26pt, accent, weight: "bold", title)
  v(1em)
  text(14pt, author)
  v(6em)
  text(10pt, grey)[In the notebooks and on the website, the figures can be dragged. Here each shows one setting.]
}))
#show outline.entry.where(level: 1): set block(above: 1em, sticky: true)
#show outline.entry.where(level: 1): strong
#text(9.5pt, outline(depth: 2, indent: 1.2em))

