import { figure } from '../compare/wording.js';
import type { Drawing, DrawnJoin, DrawnTable } from './graph-data.js';
import { type Box, exitPoint, type Forces, layOut, type Size } from './graph-layout.js';
import { html, type Markup } from './html.js';

const GROUP_COLOURS = 6;
const MOST_CHARACTERS = 20;
/** Of the monospaced face at the two sizes that the style gives. */
const CHARACTER_WIDTH = { alias: 7.9, source: 6.7 };
/** A picture is shrunk to fit only as far as its text stays readable. Beyond that it scrolls. */
const LEAST_SCALE = 0.75;
const MOST_FACTS_SHOWN = 5;

const JOIN_LEGEND: readonly (readonly [readonly DrawnJoin['type'][], string])[] = [
  [['inner'], 'inner join'],
  [['left', 'full'], 'outer join, to the nullable side'],
  [['semi', 'anti'], 'semi or anti join'],
  [['lateral'], 'lateral reference'],
];

function shortened(text: string): string {
  const characters = [...text];
  return characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS - 1).join('')}…` : text;
}

function labelsOf({ alias, source, group }: DrawnTable): { alias: string; source: string; badge: string } {
  return { alias: shortened(alias), source: shortened(source), badge: group < 0 ? '' : String(group + 1) };
}

function sizeOf(table: DrawnTable): Size {
  const { alias, source } = labelsOf(table);
  const text = Math.max(alias.length * CHARACTER_WIDTH.alias, source.length * CHARACTER_WIDTH.source);
  return { width: Math.max(52, 2 * Math.round(text / 2) + 18), height: 36 };
}

function groupClass(group: number): string {
  return group < 0 ? '' : `group-${group % GROUP_COLOURS}`;
}

function describe(table: DrawnTable, { joins }: Drawing): string {
  const conditions = joins
    .filter(({ from, to }) => from === table.id || to === table.id)
    .flatMap((join) => [...join.conditions]);
  const joined = conditions.length > 0 ? `joined by ${[...new Set(conditions)].join(', ')}` : 'with no join condition';
  return `${table.alias}: ${table.source}, ${figure(table.rows)} ${table.rows === 1 ? 'row' : 'rows'}, ${joined}`;
}

function tableShape(table: DrawnTable, { x, y, width, height }: Box, drawing: Drawing): Markup {
  const { alias, source, badge } = labelsOf(table);
  const description = describe(table, drawing);
  return html`<g
    class="table ${groupClass(table.group)}"
    data-id="${table.id}"
    transform="translate(${x} ${y})"
    role="img"
    tabindex="${table === drawing.tables[0] ? 0 : -1}"
    aria-label="${description}"
  >
    <rect x="${-width / 2}" y="${-height / 2}" width="${width}" height="${height}" rx="7" />
    <text y="-2" class="alias">${alias}</text><text y="12" class="source">${source}</text>
    ${badge && html`<g class="badge" transform="translate(${width / 2 - 2} ${2 - height / 2})"><circle r="7.5" /><text y="3.5">${badge}</text></g>`}
  </g>`;
}

function picture(drawing: Drawing, forces: Forces): Markup {
  const { tables, joins } = drawing;
  const places = new Map(tables.map(({ id }, i) => [id, i]));
  const links = joins.map(({ from, to }) => [places.get(from) as number, places.get(to) as number] as const);
  const { boxes, width, height } = layOut(forces, tables.map(sizeOf), links);
  const lines = joins.map(({ from, to, type, conditions }, i) => {
    const [a, b] = links[i];
    const isCut = tables[a].group !== tables[b].group;
    return html`<path
      class="join ${type} ${isCut && 'cut'}"
      data-from="${from}"
      data-to="${to}"
      d="M${exitPoint(boxes[a], boxes[b])}L${exitPoint(boxes[b], boxes[a])}"
      ><title>${type} join: ${[...conditions].join(' AND ')}</title></path
    >`;
  });
  return html`<svg
    class="graph"
    viewBox="0 0 ${width} ${height}"
    style="max-width:${width}px;min-width:${Math.round(width * LEAST_SCALE)}px"
    role="group"
    aria-label="Join graph of ${tables.length} tables"
  >
    ${lines}${tables.map((table, i) => tableShape(table, boxes[i], drawing))}
  </svg>`;
}

function legend({ joins, groups }: Drawing): Markup {
  const entry = (type: string, label: string): Markup =>
    html`<li>
      <svg width="30" height="10" aria-hidden="true"><path class="join ${type}" d="M1,5H29" /></svg>${label}
    </li>`;
  const used = JOIN_LEGEND.filter(([types]) => joins.some(({ type }) => types.includes(type)));
  return html`<ul class="legend note">
    ${used.map(([types, label]) => entry(types[0], label))}${groups.length > 0 && entry('inner cut', 'crosses a collapse cut')}
  </ul>`;
}

function facts({ groups, constraints }: Drawing): Markup | false {
  const items = [
    ...groups.map((text, i) => html`<li><span class="chip ${groupClass(i)}">${i + 1}</span> ${text}</li>`),
    ...constraints.map((text) => html`<li>${text}</li>`),
  ];
  return (
    items.length > 0 &&
    html`<details class="facts" ${items.length <= MOST_FACTS_SHOWN && 'open'}>
      <summary>Limits on the join order (${items.length})</summary>
      <ul>
        ${items}
      </ul>
    </details>`
  );
}

export function graphSection(drawings: readonly Drawing[], forces: Forces): Markup {
  if (drawings.length === 0) return html`<p class="note">The statement has no joins.</p>`;
  const figures = drawings.map(
    (drawing, i) =>
      html`<figure>
        ${drawings.length > 1 && html`<h3>Query level ${i + 1} of ${drawings.length}</h3>`}
        <div class="scroll">${picture(drawing, forces)}</div>
        ${legend(drawing)}
        <p class="note focus">Point at a table, or focus one and use the arrow keys, to see its rows and conditions.</p>
        ${drawing.removals.map((text) => html`<p class="removal">${text}</p>`)} ${facts(drawing)}
      </figure>`,
  );
  return html`<svg class="markers" aria-hidden="true">
      <marker
        id="arrow"
        viewBox="0 0 10 10"
        refX="10"
        refY="5"
        markerWidth="9"
        markerHeight="9"
        markerUnits="userSpaceOnUse"
        orient="auto-start-reverse"
      >
        <path d="M0,0L10,5L0,10z" />
      </marker></svg
    >${figures}`;
}
