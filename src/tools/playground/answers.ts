// Plans what the page asks, and renders it with the report's views.
import type { Catalog } from '../../catalog/catalog.js';
import { explain } from '../../explain/explain.js';
import { planInDetail, type PlanResult } from '../../planner/plan-sql.js';
import type { PlannedStatement, SearchName } from '../../planner/plan-statement.js';
import { readScript, type ScriptQuery } from '../../planner/script.js';
import { adviseQuery } from '../advise/advise.js';
import { statementText } from '../advise/statement-text.js';
import { gainText, hasAdvice, headline } from '../advise/wording.js';
import { alignPlans, shapeOf } from '../check/plan-diff.js';
import type { Progress } from '../compare/trial.js';
import { figure } from '../compare/wording.js';
import { adviceSection } from '../report/advice-section.js';
import { alignedPlans } from '../report/aligned-plans.js';
import { drawingsOf } from '../report/graph-data.js';
import type { Forces } from '../report/graph-layout.js';
import { graphSection } from '../report/graph-section.js';
import { code, html, type Markup } from '../report/html.js';
import { planSection } from '../report/plan-section.js';
import { warningLines } from '../report/shell.js';
import { whatIf } from '../what-if/what-if.js';
import { keyOf, limitsOf } from './database.js';
import type { AdviceAnswer, Choices, FixedOptions, PlanAnswer, PlanRecord, Question } from './protocol.js';
import { StepRecorder } from './step-recorder.js';
import { ALGORITHM_NAMES, renderRun } from './step-views.js';

/** A smaller change of cost would read as 0.0%. */
const LEAST_SHIFT = 0.001;

function planShift(before: PlanRecord, after: PlanRecord): string {
  if (shapeOf(before.lines) !== shapeOf(after.lines)) return 'a new plan';
  return before.lines.join('\n') === after.lines.join('\n') ? 'the same plan' : 'the same nodes with other details';
}

function costShift({ cost: before }: PlanRecord, { cost: after }: PlanRecord): Markup | false {
  if (figure(before, 2) === figure(after, 2)) return false;
  const was = html`<span class="note">(was ${figure(before, 2)})</span>`;
  if (Math.abs(after - before) < LEAST_SHIFT * before) return html`, at nearly the same cost ${was}`;
  const rise = after / before - 1;
  const dearer = rise >= 1 ? gainText(after, before, 'the cost') : `${figure(100 * rise, rise < 0.01 ? 1 : 0)}% dearer`;
  const text = after < before ? gainText(before, after, 'cheaper') : before > 0 ? dearer : 'dearer';
  return html`, <span class="${after < before ? 'better' : 'worse'}">${text}</span> ${was}`;
}

function effectOf(before: PlanRecord, after: PlanRecord): PlanAnswer['effect'] {
  const alignment = alignPlans(before.lines, after.lines);
  return {
    html: html`${planShift(before, after)}${costShift(before, after)}`.text,
    lines: alignment.length > 0 ? alignedPlans(alignment, ['Before', 'After'], 'The plan before and after').text : '',
  };
}

function summaryOf({ plan, searches, serverVersion }: PlanResult): Markup {
  const pairs = searches.reduce((sum, { pairsTried }) => sum + pairsTried, 0);
  const algorithms = [...new Set(searches.map(({ algorithm }) => ALGORITHM_NAMES[algorithm]))].join(' and ');
  const figures = [
    ['Cost', figure(plan.totalCost, 2)],
    ['Rows', figure(plan.rows)],
    ...(algorithms ? [[`Joins tried by ${algorithms}`, figure(pairs)]] : []),
    ['Planned as PostgreSQL', serverVersion],
  ];
  return html`${figures.map(
    ([label, value]) =>
      html`<div>
        <dt>${label}</dt>
        <dd>${value}</dd>
      </div>`,
  )}`;
}

/** Answers questions about one catalog. */
export class Answers {
  private changed: { readonly key: string; readonly catalog: Catalog } | null = null;

  constructor(
    private readonly catalog: Catalog,
    private readonly forces: Forces,
    private readonly onProgress: Progress,
  ) {}

  plan(question: Question, options: FixedOptions, before: PlanRecord | null): PlanAnswer {
    const statements = this.read(question, options);
    const recorder = new StepRecorder();
    const { result, planned } = planInDetail(statements.at(-1)!, {
      search: question.choices.search as SearchName,
      timeoutMs: options.timeoutMs,
      onProgress: this.onProgress,
      onStep: (step, builder) => recorder.record(step, builder),
    });
    const record = { lines: explain(result, { format: 'text', costs: true }).split('\n'), cost: result.plan.totalCost };
    const several =
      statements.length > 1 ? [`the SQL has ${statements.length} statements, and only the last is shown`] : [];
    return {
      record,
      effect: before && effectOf(before, record),
      summary: summaryOf(result).text,
      warnings: html`${warningLines([...several, ...result.warnings])}`.text,
      graph: graphSection(drawingsOf(planned), this.forces).text,
      tree: planSection([{ label: 'The plan', plan: result.plan }]).text,
      explain: code(explain(result), 'the text of EXPLAIN').text,
      runs: recorder.runs.map(renderRun),
      tables: this.tablesOf(planned),
      limits: limitsOf(result.settings),
    };
  }

  advise(question: Question, options: FixedOptions): AdviceAnswer {
    const source = this.read(question, options).at(-1)!;
    const advice = adviseQuery(source, { ...options, onProgress: this.onProgress });
    const settings = Object.fromEntries(Object.entries(advice.settings).map(([name, value]) => [name, String(value)]));
    const ownWarnings = advice.warnings.filter((warning) => !source.warnings.includes(warning));
    // New SQL takes the place of the statement alone. One that was read from a log, say, does not stand there as it is.
    const given = statementText(source);
    const at = question.sql.lastIndexOf(given);
    const sql =
      advice.sql === given ? null : question.sql.slice(0, at) + advice.sql + question.sql.slice(at + given.length);
    return {
      headline: headline(advice),
      html: html`${warningLines(ownWarnings)}${adviceSection(advice)}`.text,
      change: hasAdvice(advice) && (sql === null || at >= 0) ? { settings, sql } : null,
    };
  }

  private read({ sql, choices }: Question, options: FixedOptions): ScriptQuery[] {
    const { serverVersion, settings } = choices;
    return readScript(sql, this.catalogFor(choices), { ...options, serverVersion, settings });
  }

  /** Kept while the user types, since a large catalog takes longer to change than a query to plan. */
  private catalogFor({ rows, indexes, dropIndexes }: Choices): Catalog {
    const changes = { rows, indexes, dropIndexes };
    const key = JSON.stringify(changes);
    if (this.changed?.key !== key) this.changed = { key, catalog: whatIf(this.catalog, changes) };
    return this.changed.catalog;
  }

  private tablesOf({ levels }: PlannedStatement): string[] {
    const entries = levels.toReversed().flatMap(({ query }) => query.relations);
    const tables = new Set(entries.flatMap((entry) => (entry.kind === 'table' ? entry.table : [])));
    return [...tables]
      .filter(({ parent }) => !parent || !tables.has(parent))
      .map((table) => keyOf(this.catalog, table));
  }
}
