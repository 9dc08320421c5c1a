import { type Cell, type Part, type ReportDocument, type Row, spanOf } from './document.js'
import { html, type Markup } from './markup.js'
import { pageStyle } from './page-style.js'

/** One file that runs no script and loads nothing. */
export function renderPage(document: ReportDocument): string {
  const { title, subtitle, verdict, figures = [], sections } = document
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>${title}: ${subtitle}</title>
${pageStyle}
</head>
<body>
<header><h1>${title}</h1><p class="muted">${subtitle}</p></header>
${verdict && html`<p class="verdict ${verdict.tone}"><strong>${verdict.label}</strong><span>${verdict.text}</span></p>`}
<dl>${figures.map(({ value, label }) => html`<div><dt>${label}</dt><dd>${value}</dd></div>`)}</dl>
${sections.map((section) => html`<section><h2>${section.title}</h2>${section.parts.map(partMarkup)}</section>\n`)}
<footer class="muted">Made by tempo-sim on a simulated chain.</footer>
</body>
</html>
`.source
}

function partMarkup(part: Part): Markup {
  switch (part.kind) {
    case 'text':
      return html`<p>${part.text}</p>`
    case 'list': {
      const items = part.items.map(
        ({ label, text }) => html`<li>${label && cellMarkup(label)}<span>${text}</span></li>`,
      )
      return html`<ul class="${part.items[0]?.label ? 'labelled' : 'plain'}">${items}</ul>`
    }
    case 'table': {
      const head = part.head.map(
        (name, column) => html`<th class="${alignment(part.rows[0]?.cells[column])}">${name}</th>`,
      )
      return html`<div class="scroll"><table><thead><tr>${head}</tr></thead>${part.rows.map(rowMarkup)}</table></div>`
    }
    case 'figure':
      return part.markup
  }
}

function rowMarkup({ cells, details = [] }: Row): Markup {
  const lines = details.map((detail) => html`<div>${cellMarkup(detail)}</div>`)
  const below = html`<tr class="details"><td></td><td colspan="${cells.length - 1}">${lines}</td></tr>`
  const row = cells.map((cell) => html`<td class="${alignment(cell)}">${cellMarkup(cell)}</td>`)
  return html`<tbody><tr>${row}</tr>${lines.length > 0 && below}</tbody>\n`
}

function alignment(cell: Cell = ''): string {
  return spanOf(cell).style === 'number' ? 'right' : ''
}

function cellMarkup(cell: Cell): Markup {
  const { text, tone, style, full } = spanOf(cell)
  return html`<span class="${style} ${tone}"${full && html` title="${full}"`}>${text}</span>`
}
