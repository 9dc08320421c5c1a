import { html } from './markup.js'

export const pageStyle = html`<style>
:root {
  color-scheme: light dark;
  --page: #f7f7f5; --card: #fff; --ink: #1c1f24; --muted: #646b76; --line: #e1e2e0;
  --good: #17703c; --bad: #b42318; --warn: #8f5a00; --v1: #5d6b82; --v2: #1f62d0; --on: #fff;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #121417; --card: #1b1e23; --ink: #e7e9ec; --muted: #9ba3ae; --line: #30353d;
    --good: #62cf8b; --bad: #ff8a7e; --warn: #f0b74d; --v1: #9aa8bf; --v2: #74a9ff; --on: #121417;
  }
}
* { box-sizing: border-box }
body {
  max-width: 72rem; margin: 0 auto; padding: 1.75rem 1.25rem; background: var(--page);
  color: var(--ink); font: 15px/1.5 system-ui, -apple-system, "Segoe UI", sans-serif;
}
h1 { margin: 0; font-size: 1.6rem; letter-spacing: -0.01em }
h2 { margin: 0 0 0.6rem; font-size: 1.05rem }
p { margin: 0.5rem 0 }
header p { margin-top: 0 }
h2, p, li span, .details { overflow-wrap: anywhere }
footer { margin-top: 1.5rem; font-size: 0.85rem }
.good { color: var(--good) } .bad { color: var(--bad) }
.warn { color: var(--warn) } .muted { color: var(--muted) }
.code { font: 0.86em ui-monospace, Menlo, Consolas, monospace }
.badge, .verdict { background: color-mix(in srgb, currentColor 12%, transparent) }
.badge { padding: 0.1rem 0.55rem; border-radius: 1rem; font-size: 0.8rem; font-weight: 600; white-space: nowrap }
.verdict { display: flex; flex-wrap: wrap; gap: 0 0.8rem; margin: 1rem 0 0; padding: 0.75rem 1.1rem; border-radius: 0.6rem; font-size: 1.05rem }
.verdict span { color: var(--ink) }
section, dl div { border: 1px solid var(--line); border-radius: 0.6rem; background: var(--card) }
section { margin-top: 0.75rem; padding: 0.9rem 1.1rem }
dl { display: grid; grid-template-columns: repeat(auto-fit, minmax(9rem, 1fr)); gap: 0.75rem; margin: 0.75rem 0 0 }
dl div { padding: 0.55rem 1.1rem }
dt { color: var(--muted); font-size: 0.82rem }
dd { margin: 0; font-size: 1.3rem; font-weight: 650 }
ul { margin: 0; padding-left: 1.1rem }
li + li { margin-top: 0.35rem }
.labelled { padding: 0; list-style: none }
.labelled li { display: grid; grid-template-columns: 5rem 1fr; gap: 0.7rem; align-items: baseline }
.labelled .badge { text-align: center }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 0.92rem; font-variant-numeric: tabular-nums }
th, td { padding: 0.35rem 0.9rem 0.35rem 0; text-align: left; vertical-align: baseline }
th { color: var(--muted); font-size: 0.8rem; font-weight: 600 }
tbody { border-top: 1px solid var(--line) }
tr:not(.details) .code { white-space: nowrap }
.right { text-align: right; white-space: nowrap }
.details td { padding-top: 0; color: var(--muted) }
.timeline { border-collapse: separate; border-spacing: 3px; table-layout: fixed }
.timeline th, .timeline td { width: 8.5rem; padding: 0.15rem 0.5rem; vertical-align: top }
.timeline th:first-child { width: 13rem; padding-left: 0; overflow: hidden; text-overflow: ellipsis; white-space: nowrap }
.timeline thead th, .timeline tfoot td { font-size: 0.8rem; font-weight: 400 }
.timeline b { color: var(--ink); font-size: 0.9rem }
.seat { border: 1.5px solid transparent; border-radius: 0.3rem; font-size: 0.8rem; vertical-align: middle !important }
.seat.v1 { background: var(--v1); color: var(--on) }
.seat.v2 { background: var(--v2); color: var(--on) }
.seat.joining { border: 1.5px dashed var(--v2); color: var(--v2) }
.seat.faulty { background: var(--warn); color: var(--on) }
.seat.out { background: var(--page); color: var(--muted) }
.legend { display: flex; flex-wrap: wrap; gap: 0.5rem; margin-bottom: 0 }
.legend .seat { padding: 0 0.5rem }
</style>`
