/** Added to the report's. */
export const PLAYGROUND_STYLE = `
[hidden] { display: none !important; }
body { max-width: 1680px; padding-top: 12px; }
header { align-items: baseline; justify-content: start; gap: 6px 16px; margin-bottom: 12px; }
header p { margin: 0; }
h1 { width: auto; margin: 0; font-size: 21px; }
h1 span { color: var(--accent); font-weight: 400; }
#source { margin-left: auto; }
#source .note { margin-right: 6px; }
#examples { display: flex; flex-wrap: wrap; gap: 6px; width: 100%; }
#examples:empty { display: none; }
#examples button { border-radius: 14px; padding-inline: 12px; }
#examples [aria-pressed='true'] { border-color: var(--accent); background: var(--tint); color: var(--accent); }
footer { margin-top: 14px; }
:root { --tint: color-mix(in srgb, var(--accent) 11%, var(--card)); }
.dropping::after {
  content: 'Drop a statistics file, a schema, migrations or a query';
  position: fixed; inset: 12px; z-index: 400; display: grid; place-items: center; pointer-events: none;
  border: 2px dashed var(--accent); border-radius: 14px; background: var(--tint); font-size: 20px; opacity: 0.95;
}

button, select, input { color: inherit; font: inherit; font-size: 13px; accent-color: var(--accent); }
button, select, input:not([type='range'], [type='checkbox'], [type='radio']) {
  min-width: 0; padding: 3px 9px; border: 1px solid var(--line); border-radius: 7px; background: var(--card);
}
:is(button, input, select, a):focus-visible { outline-offset: 1px; }
button { flex: none; cursor: pointer; }
button:hover { border-color: var(--accent); }
button.primary { border-color: var(--accent); background: var(--accent); color: var(--card); font-weight: 600; }
input[type='range'] { width: 100%; min-width: 0; margin: 0; }
input[type='checkbox'] { margin: 0 4px 0 0; vertical-align: -2px; }
input:invalid { border-color: var(--cut) !important; }
.row { display: flex; align-items: center; gap: 6px; margin-top: 8px; }
.row input { flex: 1; }

main { grid-template-columns: minmax(0, 1fr); gap: 12px; align-items: start; }
.column { display: contents; }
section { position: relative; padding-block: 12px; }
h2 { font-size: 15px; }
h3 { font-size: 13px; }
.corner { position: absolute; top: 10px; right: 18px; margin: 0; font-size: 13px; }
#query { order: -2; }
#outcome { order: -1; }
@media (min-width: 1000px) {
  main { grid-template-columns: clamp(400px, 35%, 580px) minmax(0, 1fr); }
  .column { display: grid; grid-template-columns: minmax(0, 1fr); gap: 12px; }
}
@media (min-width: 1000px) and (min-height: 700px) {
  #outcome { position: sticky; top: 0; z-index: 1; }
  .column:first-child { position: sticky; top: 0; z-index: 2; max-height: 100vh; overflow-y: auto; grid-auto-rows: max-content; }
  html { scroll-padding-top: 170px; }
}

#lesson { margin: 0 0 10px; padding: 8px 12px; border-radius: 7px; background: var(--tint); font-size: 13px; }
#lesson button { display: block; margin-top: 6px; }
#editor { margin: 0 -6px; }
#editor .cm-editor { max-height: 320px; border-radius: 7px; background: var(--sunk); }
#editor .cm-focused { outline: 2px solid var(--accent); }
#editor .cm-scroller { font: 12.5px/1.5 var(--mono); }
#editor .cm-content { min-height: 120px; outline: none; caret-color: var(--text); }
#editor .cm-gutters { border: 0; background: none; color: var(--quiet); }
#editor .cm-placeholder { color: var(--quiet); }
#editor .cm-tooltip { border: 1px solid var(--line); border-radius: 6px; background: var(--card); }
#editor .cm-tooltip [aria-selected] { background: var(--accent); color: var(--card); }
#editor .cm-panels { background: var(--card); color: var(--text); }
#editor .cm-lintRange-error { background: color-mix(in srgb, var(--cut) 16%, transparent); text-decoration: underline wavy var(--cut); }
.sql-keyword { color: var(--g0); } .sql-literal { color: var(--g1); } .sql-comment { color: var(--quiet); }

.pickers { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 12px; margin-bottom: 8px; font-size: 13px; }
.pickers label { display: flex; align-items: center; gap: 6px; }
.pickers select { flex: 1; }
.limit { display: grid; grid-template-columns: 150px minmax(0, 1fr) 64px; gap: 0 10px; align-items: center; margin-top: 3px; }
.limit label, #tables, #applied, #new-index { font: 12.5px/1.5 var(--mono); }
.limit .note { grid-column: 1 / -1; color: var(--cost); }
#tables { max-height: 290px; margin-top: 4px; overflow-y: auto; }
#tables > li { display: grid; grid-template-columns: minmax(0, 1fr) 124px; gap: 10px; align-items: start; padding: 1px 2px; }
#tables summary, #tables label { display: list-item; padding: 3px 0; overflow-wrap: anywhere; }
#tables label { display: block; padding: 1px 0 1px 14px; }
#tables label:not(:has(:checked)) { color: var(--quiet); text-decoration: line-through; }
#tables .note { font: 12px Inter, system-ui, sans-serif; }
#tables > li > input { padding-block: 2px; text-align: right; }
#applied li { display: flex; justify-content: space-between; align-items: center; gap: 8px; margin-top: 6px; padding: 2px 2px 2px 10px; border-radius: 7px; background: var(--tint); overflow-wrap: anywhere; }
#applied button { padding-block: 0; border-color: transparent; background: none; }

#outcome { min-height: 104px; }
#summary { display: flex; flex-wrap: wrap; gap: 4px 32px; margin: 0; }
#summary dt { color: var(--quiet); font-size: 12px; }
#summary dd { margin: 0; font-size: 22px; font-weight: 650; line-height: 1.2; font-variant-numeric: tabular-nums; }
#summary div:first-child dd { color: var(--accent); }
#effect:empty { display: none; }
#effect, #verdict { margin-top: 6px; }
#verdict { min-height: 27px; }
#verdict a { margin-inline: 4px; color: inherit; text-decoration: none; }
#verdict a:hover { text-decoration: underline; }
#verdict:has(a:empty) { visibility: hidden; }
#warnings { max-height: 130px; overflow-y: auto; }
#warnings .warning { margin: 6px 0 0; background: var(--sunk); font-size: 13px; }
#failure { margin-bottom: 8px; padding: 8px 12px; border-left: 3px solid var(--cut); background: var(--sunk); }
#progress { z-index: 1; max-width: 60%; padding-left: 8px; background: var(--card); text-align: right; }
.stale .answer, .advising #advice-text, .advising #verdict { opacity: 0.4; transition: opacity 0.2s 0.3s; }
#results[aria-busy='false'] #progress { display: none; }
/* Most answers come sooner than this would show. */
#progress { animation: appear 0.4s step-end; }
@keyframes appear { from { visibility: hidden; } }

#plan h2 { margin-bottom: 14px; }
#plan .tabs { gap: 4px; }
#plan .tabs label { padding: 2px 9px 2px 3px; }
.view { display: none; }
#plan:has([value='tree']:checked) #tree, #plan:has([value='explain']:checked) #explain, #plan:has([value='changes']:checked) #changes { display: block; }
#explain pre { max-height: none; white-space: pre; }
#changes ol { margin: 0 0 10px; padding-left: 22px; }

.beside { display: grid; grid-template-columns: minmax(0, 1fr); gap: 8px 20px; }
@media (min-width: 1300px) {
  .beside:has(#steps:not([hidden])) { grid-template-columns: minmax(0, 1fr) 350px; }
  /* Beside a small graph there is room for what is said of it, and the plan then comes into view. */
  .beside:has(#steps[hidden]) figure:not(:has(.table:nth-of-type(15))) {
    display: grid; grid-template-columns: minmax(0, 1fr) 356px; grid-template-rows: repeat(6, auto) 1fr; column-gap: 20px;
    > * { grid-column: 2; justify-content: start; text-align: left; }
    > .scroll { grid-area: 1 / 1 / 8; align-self: center; }
    > .focus { order: 1; min-height: 60px; margin-top: 8px; }
  }
}
.table.marked rect { fill: color-mix(in srgb, var(--good) 22%, var(--card)); stroke: var(--good); stroke-width: 2.5; }
.join.marked { stroke: var(--good); stroke-width: 3; }
#steps { font-size: 13px; }
#run { width: 100%; text-overflow: ellipsis; }
#step-text { min-height: 150px; }
.step-chart { display: block; width: 100%; max-width: 440px; margin: 6px auto 0; font-size: 10px; text-anchor: middle; }
.step-chart text { fill: var(--quiet); }
.step-chart .end { text-anchor: start; }
.step-chart rect, .step-chart circle { fill: var(--rows); }
.step-chart path { fill: none; stroke: var(--good); stroke-width: 2; }
.step-chart [data-step] { cursor: pointer; }
.step-chart .later { opacity: 0.25; }
.step-chart .current rect { fill: var(--good); }
.step-chart .current circle { r: 4px; fill: var(--cost); }
.caption { margin: 0; font-size: 12px; text-align: center; }
.set { display: inline-block; margin: 1px 0; padding: 0 5px; border: 1px solid var(--line); border-radius: 5px; font: 12px/1.5 var(--mono); overflow-wrap: anywhere; }
.set.marked { border-color: var(--good); background: color-mix(in srgb, var(--good) 14%, var(--card)); }
.sets { margin-top: 4px; }
.sets th, .orders dt { color: var(--quiet); font-size: 12px; }
.sets :is(th, td) { padding: 0; }
.sets .number { padding-left: 10px; }
.orders { display: grid; grid-template-columns: auto minmax(0, 1fr); gap: 4px 8px; align-items: baseline; margin: 8px 0 0; }
.orders dd { display: flex; flex-wrap: wrap; gap: 0 3px; margin: 0; }
.orders .set { padding-inline: 4px; }

@media (max-width: 720px) {
  #examples { flex-wrap: nowrap; overflow-x: auto; padding: 3px; }
  #source { margin-left: 0; }
  .corner { right: 12px; }
  #graph .corner, #plan .corner { position: static; display: flex; align-items: center; margin-bottom: 8px; }
  #plan h2 { margin-bottom: 8px; }
  #summary { column-gap: 20px; }
  #summary dd { font-size: 18px; }
  .pickers { grid-template-columns: minmax(0, 1fr); gap: 6px; }
}
`;
