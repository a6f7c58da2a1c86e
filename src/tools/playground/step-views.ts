// DP's levels, GEQO's generations and GOO's merges, each step in words and as the tables that it concerns.
import type { SearchReport } from '../../planner/plan-statement.js';
import type { Tour } from '../../search/geqo/tour.js';
import { aliasList, figure } from '../compare/wording.js';
import { html, type Markup } from '../report/html.js';
import type { SearchRun, Step } from './protocol.js';
import { barChart, costChart } from './step-charts.js';
import type { Group, RecordedRun } from './step-recorder.js';

type RunOf<Name> = Extract<RecordedRun, { algorithm: Name }>;

export const ALGORITHM_NAMES: Record<SearchReport['algorithm'], string> = {
  dp: 'DP',
  geqo: 'GEQO',
  goo: 'GOO',
  dphyp: 'DPhyp',
  adaptive: 'the adaptive search',
  custom: 'a search of your own',
};

function stepOf(content: Markup, marked: readonly Group[]): Step {
  return { html: content.text, tables: marked.flatMap(({ ids }) => ids) };
}

function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${count === 1 ? '' : 's'}`;
}

function set({ aliases }: Group, isMarked = false): Markup {
  return html`<span class="set ${isMarked && 'marked'}">${aliases.join(' ')}</span>`;
}

function titleOf(name: string, items: readonly Group[]): string {
  const names = items.map(({ aliases }) => (aliases.length > 1 ? `{${aliasList(aliases)}}` : aliases[0]));
  return `${name}: ${aliasList(names)}`;
}

function dpRun({ items, levels }: RunOf<'dp'>): SearchRun {
  const steps = levels.map(({ size, count, pairsTried, cheapest }, i) => {
    const tried = counted(pairsTried - (levels[i - 1]?.pairsTried ?? 0), 'join');
    const rows = cheapest.map(
      (group, rank) =>
        html`<tr>
          <td>${set(group, rank === 0)}</td>
          <td class="number">${figure(group.rows)}</td>
          <td class="number">${figure(group.cost, 2)}</td>
        </tr>`,
    );
    const content = html`<p>
        <b>Level ${size}.</b> DP tries ${tried} of smaller sets, and keeps the best plans for ${counted(count, 'set')}
        of ${size} items.
      </p>
      ${
        count > 0 &&
        html`<table class="sets">
          <tr>
            <th>${count > cheapest.length ? 'The cheapest sets' : 'Set'}</th>
            <th class="number">Rows</th>
            <th class="number">Cost</th>
          </tr>
          ${rows}
        </table>`
      }`;
    return stepOf(content, cheapest.slice(0, 1));
  });
  const bars = levels.map(({ size, count }) => ({ name: size, value: count }));
  const cost = levels[levels.length - 1].cheapest[0].cost;
  return { title: titleOf('DP', items), cost, chart: barChart('Sets of tables at each level', bars).text, steps };
}

function geqoRun({ items, pool, generations }: RunOf<'geqo'>): SearchRun {
  const order = (label: string, tour: Tour, isMarked = false): Markup =>
    html`<dt>${label}</dt>
      <dd>${tour.map((item) => set(items[item], isMarked))}</dd>`;
  let { best } = pool;
  const first = html`<p>
      <b>The pool.</b> GEQO draws ${counted(pool.size, 'random join order')}. The best costs ${figure(best.cost, 2)}.
    </p>
    <dl class="orders">${order('Best', best.tour, true)}</dl>`;
  const later = generations.map(({ parents, child, isKept }, i) => {
    const isBest = child.cost < best.cost;
    if (isBest) best = child;
    const fate = isBest ? 'is the best so far' : isKept ? 'replaces the worst of the pool' : 'is thrown away';
    const cost = Number.isFinite(child.cost) ? `costs ${figure(child.cost, 2)}` : 'has no legal plan';
    return html`<p>
        <b>Generation ${i + 1}.</b> The child of two orders ${cost}, and ${fate}.
        ${!isBest && `The best costs ${figure(best.cost, 2)}.`}
      </p>
      <dl class="orders">${parents.map((tour) => order('Parent', tour))}${order('Child', child.tour, true)}</dl>`;
  });
  const costs = [pool.best, ...generations.map(({ child }) => child)].map(({ cost }) => cost);
  return {
    title: titleOf('GEQO', items),
    cost: best.cost,
    chart: costChart("Each child's cost, and the best so far (log scale)", costs).text,
    steps: [first, ...later].map((content) => stepOf(content, [])),
  };
}

function gooRun({ items, strategy, merges }: RunOf<'goo'>): SearchRun {
  const measure = strategy.replace('_', ' ');
  let groups = items;
  const steps = merges.map(({ a, b, joined }, i) => {
    groups = [joined, ...groups.filter(({ ids }) => !joined.ids.includes(ids[0]))];
    const content = html`<p>
        <b>Merge ${i + 1}.</b> By ${measure}, the best join now is ${set(a)} with ${set(b)}:
        ${counted(joined.rows, 'row')} at a cost of ${figure(joined.cost, 2)}.
      </p>
      <dl class="orders">
        <dt>Groups</dt>
        <dd>${groups.map((group) => set(group, group === joined))}</dd>
      </dl>`;
    return stepOf(content, [joined]);
  });
  const bars = merges.map(({ joined }, i) => ({ name: i + 1, value: joined.cost }));
  const chart = barChart('The cost of each merge (log scale)', bars, Math.log1p).text;
  return { title: titleOf(`GOO by ${measure}`, items), cost: groups[0].cost, chart, steps };
}

export function renderRun(run: RecordedRun): SearchRun {
  return run.algorithm === 'dp' ? dpRun(run) : run.algorithm === 'geqo' ? geqoRun(run) : gooRun(run);
}
