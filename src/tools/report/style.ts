export const STYLE = `
:root {
  color-scheme: light dark;
  --page: #f4f5f7; --card: #fff; --sunk: #f4f5f7; --line: #dde1e6; --text: #1b2028; --quiet: #59626f; --edge: #7d8794;
  --accent: #1f62c4; --cost: #d9622b; --good: #1d8a5b; --rows: #6b93cf; --cut: #cf2f45;
  --g0: #1f62c4; --g1: #17795a; --g2: #8648c2; --g3: #9a6200; --g4: #0b7489; --g5: #b23a80;
  --mono: ui-monospace, 'SF Mono', Menlo, Consolas, 'DejaVu Sans Mono', monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #101318; --card: #191d24; --sunk: #12151b; --line: #2f3641; --text: #e4e8ee; --quiet: #9ca6b4; --edge: #7d8794;
    --accent: #7db1ff; --cost: #f08a55; --good: #4cc38f; --rows: #5f87c4; --cut: #ff7385;
    --g0: #7db1ff; --g1: #4cc38f; --g2: #c39af0; --g3: #e3b04b; --g4: #52c4d9; --g5: #f08cc3;
  }
}
* { box-sizing: border-box; }
body {
  max-width: 1280px; margin: 0 auto; padding: 18px 24px 40px;
  background: var(--page); color: var(--text); font: 14px/1.5 Inter, system-ui, sans-serif;
}
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px; }
header { display: flex; flex-wrap: wrap; justify-content: space-between; gap: 0 24px; overflow-wrap: anywhere; }
.name { margin: 0; color: var(--quiet); font-weight: 600; }
nav { display: flex; flex-wrap: wrap; gap: 0 18px; }
nav a { color: var(--accent); text-decoration: none; outline-offset: 2px; }
nav a:hover { text-decoration: underline; }
h1 { width: 100%; margin: 10px 0 16px; font-size: 23px; line-height: 1.25; letter-spacing: -0.01em; }
h2 { margin: 0 0 10px; font-size: 16px; }
h3 { margin: 14px 0 0; font-size: 14px; }
p { margin: 8px 0 0; overflow-wrap: anywhere; }
ul { margin: 0; padding: 0; list-style: none; }
summary { cursor: pointer; }
.warning { width: 100%; margin: 0 0 12px; padding: 6px 12px; border-left: 3px solid var(--cost); background: var(--card); }
.note { color: var(--quiet); font-size: 13px; }
.worse { color: var(--cut); font-weight: 600; }
.better { color: var(--good); font-weight: 600; }
.number { text-align: right; white-space: nowrap; font-variant-numeric: tabular-nums; }
.scroll { overflow-x: auto; }
.fitted { container-type: inline-size; }

main { display: grid; grid-template-columns: repeat(2, minmax(0, 1fr)); gap: 14px; }
section { grid-column: 1 / -1; padding: 14px 18px; border: 1px solid var(--line); border-radius: 10px; background: var(--card); }
@media (min-width: 1000px) { section.half { grid-column: auto; } }

.bar { display: block; height: 8px; border-radius: 4px; background: var(--sunk); }
.bar i { display: block; height: 100%; min-width: 2px; border-radius: 4px; print-color-adjust: exact; }
.bar.cost i { background: var(--cost); }
.bar.good i { background: var(--good); }
.bar.rows i { background: var(--rows); }

pre { margin: 0; font: 12.5px/1.5 var(--mono); white-space: pre-wrap; overflow-wrap: anywhere; }
.code { position: relative; margin-top: 10px; }
.code pre { max-height: 290px; overflow: auto; padding: 10px 70px 10px 12px; border-radius: 7px; background: var(--sunk); }
:root:not(.can-copy) .code button { display: none; }
.code button {
  position: absolute; top: 7px; right: 16px; padding: 2px 9px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--card); color: var(--text); font: inherit; font-size: 12px; cursor: pointer;
}

table { width: 100%; border-collapse: collapse; }
th, td { padding: 3px 14px 3px 0; }
th { font-weight: 500; text-align: left; white-space: nowrap; }
.costs .number { font-weight: 600; }
.costs .wide { width: 100%; padding-right: 0; }
@media (max-width: 600px) {
  .costs { font-size: 13px; }
  .costs th, .costs td { padding-right: 6px; white-space: normal; }
  .costs tr { display: grid; grid-template-columns: 1fr 1fr 1.5fr; }
  .costs [scope='row'] { grid-column: 1 / -1; padding-bottom: 0; }
  .costs .wide, .costs td:empty:first-child { display: none; }
}
.searches tbody tr { border-top: 1px solid var(--line); }
.searches thead th, .heading { color: var(--quiet); font-size: 12px; font-weight: 500; }
.share { min-width: 150px; }
.order { width: 60%; max-width: 0; font: 12.5px/1.7 var(--mono); }
.order details:not([open]) summary { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

.tabs { display: flex; flex-wrap: wrap; gap: 8px; margin-bottom: 8px; }
.tabs label { padding: 4px 12px 4px 6px; border: 1px solid var(--line); border-radius: 7px; cursor: pointer; }
.tabs label:has(:checked) { border-color: var(--accent); }
.tabs input { margin-right: 7px; accent-color: var(--accent); vertical-align: -2px; outline-offset: 2px; }
#plan:has([value='0']:checked) .plan-1, #plan:has([value='1']:checked) .plan-0 { display: none; }
.tree { font-size: 13px; }
.tree ul ul { margin-left: 7px; padding-left: 7px; border-left: 1px solid var(--line); }
.node {
  display: grid; grid-template-columns: minmax(0, 1fr) 128px 100px 118px 70px 128px; gap: 0 10px; align-items: center;
  padding: 2px 4px; border-radius: 5px;
}
summary.node:hover, details[open] > .node { background: var(--sunk); }
.node b { font-weight: 550; }
.pair { grid-column: span 2; text-align: center; }
.what { overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }
.tag { padding: 0 5px; border: 1px solid var(--line); border-radius: 4px; color: var(--quiet); font-size: 11px; }
.tree pre { padding: 4px 8px 8px 18px; color: var(--quiet); }

figure { margin: 0; }
.markers { position: absolute; width: 0; height: 0; }
.markers path { fill: var(--edge); }
.graph { display: block; width: 100%; margin: 0 auto; font-family: var(--mono); text-anchor: middle; }
.group-0 { --group: var(--g0); } .group-1 { --group: var(--g1); } .group-2 { --group: var(--g2); }
.group-3 { --group: var(--g3); } .group-4 { --group: var(--g4); } .group-5 { --group: var(--g5); }
.table { outline: none; cursor: default; }
.table rect { fill: color-mix(in srgb, var(--group, var(--edge)) 10%, var(--card)); stroke: var(--group, var(--edge)); }
.table:focus rect { stroke: var(--text); stroke-width: 3; }
.alias { fill: var(--text); font-size: 13px; font-weight: 700; }
.source { fill: var(--quiet); font-size: 11px; }
.badge circle { fill: var(--group); }
.badge text { fill: var(--card); font-size: 10px; font-weight: 700; }
.join { fill: none; stroke: var(--edge); stroke-width: 1.4; }
.join:not(.inner) { marker-end: url(#arrow); }
.join.full { marker-start: url(#arrow); }
.join.left, .join.full { stroke-dasharray: 5 3; }
.join.semi, .join.anti { stroke-dasharray: 1.5 3; }
.join.cut { stroke: var(--cut); stroke-width: 2.4; }
.faded { opacity: 0.22; }
.legend { display: flex; flex-wrap: wrap; justify-content: center; gap: 0 18px; margin-top: 6px; }
.legend svg { margin-right: 6px; }
.focus { min-height: 20px; margin-top: 2px; text-align: center; }
.removal { padding: 4px 10px; border: 1px dashed var(--edge); border-radius: 7px; font-size: 13px; }
.facts { margin-top: 6px; font-size: 13px; overflow-wrap: anywhere; }
.facts li { margin: 2px 0 0 14px; }
.chip {
  display: inline-block; min-width: 16px; border-radius: 8px; background: var(--group); color: var(--card);
  font: 700 10px/16px var(--mono); text-align: center; vertical-align: 1px;
}

@container (max-width: 1000px) {
  .node { grid-template-columns: minmax(0, 1fr) 110px 56px 100px 40px 110px; }
}
/* Without room for columns, the figures go under their name, each with a label. */
@container (max-width: 760px) {
  .node, .searches tbody tr { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 12px; }
  .node.heading, .node .bar, .searches thead, .share { display: none; }
  .what, .searches th, .searches .order { width: 100%; max-width: 100%; white-space: normal; overflow-wrap: anywhere; }
  .searches, .searches tbody { display: block; }
  .searches tbody tr { padding: 4px 0; }
  .searches th, .searches td { padding: 0; }
  .what .note { display: none; }
  .what .note:first-child { display: inline; }
  [data-label]::before { content: attr(data-label) ' '; color: var(--quiet); font-size: 11px; }
  .tree ul ul { margin-left: 2px; padding-left: 3px; }
}
@media (max-width: 720px) {
  body { padding-inline: 10px; }
  section { padding-inline: 12px; }
  .costs { font-size: 13px; }
  .costs th, .costs td { padding-right: 0; white-space: normal; }
  .costs .number { padding-left: 8px; }
  .costs .wide { display: none; }
}
`;
