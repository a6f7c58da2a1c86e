import type { PlanNode } from '../../explain/plan-tree.js';
import { planToLines } from '../../explain/text.js';
import { figure } from '../compare/wording.js';
import { bar, html, type Markup } from './html.js';

export interface LabelledPlan {
  readonly label: string;
  readonly plan: PlanNode;
}

/** Beyond this depth, indenting every level would leave no room for the names. */
const MOST_INDENTS = 18;
/** Even then, an input this shallow is indented. */
const SHALLOW = 3;

function nodesOf(node: PlanNode): PlanNode[] {
  return [node, ...node.children.flatMap(nodesOf)];
}

function depthOf({ children }: PlanNode): number {
  return 1 + Math.max(0, ...children.map(depthOf));
}

/** What the node adds to one run of each input. A nested loop's share thus holds the reruns of its inner side. */
function ownCost({ totalCost, children }: PlanNode): number {
  return Math.max(
    0,
    children.reduce((rest, child) => rest - child.totalCost, totalCost),
  );
}

class PlanTable {
  private readonly mostCost: number;
  private readonly mostRows: number;
  private readonly isCompact: boolean;

  constructor(private readonly root: PlanNode) {
    const nodes = nodesOf(root);
    this.mostCost = Math.max(...nodes.map(ownCost));
    this.mostRows = Math.max(...nodes.map(({ rows }) => rows));
    this.isCompact = depthOf(root) > MOST_INDENTS;
  }

  render(): Markup {
    return html`${this.isCompact && html`<p class="note">This plan is deep, so a node's deepest input, marked ↑, stands last and is not indented.</p>`}
      <div class="scroll fitted">
        <div class="tree">
          <div class="node heading" aria-hidden="true">
            <span>Node</span><span class="pair">Cost added here</span><span class="pair">Rows (log scale)</span
            ><span class="number">Total cost</span>
          </div>
          <ul>
            ${this.items(this.root, false)}
          </ul>
        </div>
      </div>`;
  }

  private items(node: PlanNode, continuesTrunk: boolean): Markup {
    const deep = this.isCompact ? node.children.filter((child) => depthOf(child) > SHALLOW) : [];
    const trunk = deep.sort((a, b) => depthOf(b) - depthOf(a)).at(0);
    const indented = node.children.filter((child) => child !== trunk).map((child) => this.items(child, false));
    return html`<li>
        ${this.row(node, continuesTrunk)}${
          indented.length > 0 &&
          html`<ul>
            ${indented}
          </ul>`
        }
      </li>
      ${trunk && this.items(trunk, true)}`;
  }

  private row(node: PlanNode, continuesTrunk: boolean): Markup {
    const alone = { ...node, subplanName: undefined, children: [] };
    const [heading, ...details] = planToLines(alone, { costs: false, verbose: false }).map((line) => line.trim());
    const role = node.subplanName ?? (this.isCompact && node.relationship === 'Inner' ? 'inner' : null);
    const cost = ownCost(node);
    return html`<details>
      <summary class="node">
        <span class="what"
          >${continuesTrunk && html`<span class="note">↑ </span>`}${role && html`<span class="tag">${role}</span> `}<b
            >${heading}</b
          >
          <span class="note">${details[0]}</span></span
        >
        <span class="number" data-label="adds">${figure(cost, 2)}</span>${bar(cost / this.mostCost, 'cost')}
        <span class="number" data-label="rows">${figure(node.rows)}</span
        >${bar(Math.log1p(node.rows) / Math.log1p(this.mostRows), 'rows')}
        <span class="number" data-label="total">${figure(node.totalCost, 2)}</span>
      </summary>
      <pre>
${[heading, ...details, `Startup cost: ${figure(node.startupCost, 2)}`, `Row width: ${node.width} bytes`].join('\n')}</pre>
    </details>`;
  }
}

export function planSection(plans: readonly LabelledPlan[]): Markup {
  const tabs = plans.map(
    ({ label, plan }, i) =>
      html`<label
        ><input type="radio" name="plan" value="${i}" ${i === 0 && 'checked'} />${label}
        <span class="note">${figure(plan.totalCost, 2)}</span></label
      >`,
  );
  return html`${plans.length > 1 && html`<div class="tabs" role="radiogroup" aria-label="Plan to show">${tabs}</div>`}
  ${plans.map(({ plan }, i) => html`<div class="plan-${i}">${new PlanTable(plan).render()}</div>`)}`;
}
