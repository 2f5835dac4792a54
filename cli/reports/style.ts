export const STYLE = `
:root { color-scheme: light dark; --page: #f5f6f8; --card: #fff; --ink: #1b2230; --soft: #535d6e; --rule: #d9dde4;
  --billed: #1f6fb5; --pending: #c98500; --covered: #4c9078; --unconfirmed: #8a63b8; --unbillable: #c8372d; }
@media screen and (prefers-color-scheme: dark) {
  :root { --page: #12161d; --card: #1b212b; --ink: #e8ebf0; --soft: #a9b2c1; --rule: #363f4d;
    --billed: #5aa5e6; --pending: #eab040; --covered: #6fb89e; --unconfirmed: #b495db; --unbillable: #f0756b; }
}
* { box-sizing: border-box; }
body { margin: 0; background: var(--page); color: var(--ink); font: 16px/1.5 system-ui, sans-serif; }
main { max-width: 66rem; margin: auto; padding: 2rem 1rem; overflow-wrap: anywhere; }
h1, h2, h3, dd, figure { margin: 0; }
h2 { font-size: 1.3rem; }
h3, figcaption { font-size: 1rem; font-weight: 600; margin: 1.5rem 0 .5rem; }
h2 small { font-size: 1rem; font-weight: 400; }
a { color: inherit; }
.soft, dt, h2 small { color: var(--soft); }
nav ul { display: flex; flex-wrap: wrap; gap: .5rem 1.5rem; padding: 0; list-style: none; }
section { margin-top: 1.5rem; padding: 1.25rem; background: var(--card); border: 1px solid var(--rule); border-radius: 10px; }
.totals { display: flex; flex-wrap: wrap; gap: .75rem 2.25rem; }
.totals dd { font-size: 1.35rem; font-weight: 600; }
.totals.money { margin-top: .75rem; }
.totals dd.soft { font-size: .85rem; font-weight: 400; }
figcaption small { display: block; color: var(--soft); font-weight: 400; }
.trend { display: flex; gap: 2px; height: 7rem; margin-bottom: 2rem; border-bottom: 1px solid var(--soft); }
.trend div { position: relative; display: flex; flex: 1; align-items: end; justify-content: center; min-width: 0; }
.trend i { width: 100%; background: var(--billed); border-radius: 2px 2px 0 0; print-color-adjust: exact; }
.trend span { position: absolute; top: 100%; color: var(--soft); font-size: .8rem; white-space: nowrap; }
.meanings { display: grid; grid-template-columns: max-content 1fr; gap: .4rem 1rem; }
.patterns { position: absolute; width: 0; height: 0; }
pattern path { fill: none; stroke: var(--card); stroke-width: 1.1; }
.swatch { width: 16px; height: 16px; margin-right: .4rem; vertical-align: -2px; }
.bar { display: block; width: 100%; height: 28px; }
.chart { display: grid; grid-template-columns: fit-content(30%) minmax(30%, 1fr) auto; gap: .4rem .75rem; align-items: center; font-size: .9rem; }
.chart .bar { height: 18px; }
.chart .number { white-space: nowrap; }
.number { text-align: right; font-variant-numeric: tabular-nums; }
details { margin-top: 1.25rem; }
summary { cursor: pointer; font-weight: 600; }
.scroll { overflow-x: auto; }
table { width: 100%; border-collapse: collapse; font-size: .9rem; overflow-wrap: normal; }
th, td { padding: .4rem .6rem; border-bottom: 1px solid var(--rule); text-align: left; }
tbody th { min-width: 9rem; font-weight: 400; overflow-wrap: anywhere; }
.zero { color: var(--soft); }
@media screen and (max-width: 44rem) {
  section { padding: 1rem; }
  .chart { grid-template-columns: 1fr auto; grid-auto-flow: dense; row-gap: .15rem; }
  .chart .bar { grid-column: 1 / -1; margin-bottom: .5rem; }
  table, tbody, tr, tbody th { display: block; }
  thead, .zero { display: none; }
  tr { padding: .6rem 0; border-bottom: 1px solid var(--rule); }
  th, td { padding: .1rem 0; border: 0; overflow-wrap: anywhere; }
  tbody th { font-weight: 600; }
  td:not(.zero) { display: flex; justify-content: space-between; gap: 1rem; }
  td::before { content: attr(data-heading); flex: none; color: var(--soft); }
}
@media print { body { background: none; } nav { display: none; } figure, tr { break-inside: avoid; }
  .scroll { overflow: visible; } details::details-content { content-visibility: visible; } }
`;
