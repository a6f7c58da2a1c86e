import { explain } from '../explain/explain.js';
import { quoteIdentifier } from '../support/identifiers.js';
import { markedLines } from '../tools/check/plan-diff.js';
import { figure } from '../tools/compare/wording.js';
import type { ExpectedPlan, IndexVerdict, OtherPlan, TableVerdict, Why } from '../tools/why/result.js';
import {
  accessText,
  closingLines,
  costChange,
  newIndexText,
  settingsText,
  tableName,
  tellingIndexes,
  TIE,
  verdictText,
} from '../tools/why/wording.js';
import { paragraph } from './paragraph.js';
import { paintDiff, painterFor } from './terminal.js';

const INDENT = '    ';

function wrapped(text: string, indent: string, hanging = indent): string {
  // The first line's margin counts toward its width too.
  return indent + paragraph('.'.repeat(indent.length) + text, hanging).slice(indent.length);
}

class WhyText {
  private readonly paint = painterFor(process.stdout);

  constructor(
    private readonly why: Why,
    private readonly showsPlans: boolean,
  ) {}

  toString(): string {
    const { why } = this;
    const tables = why.tables.map((table) => this.table(table));
    const opening = why.expected
      ? this.expected(why.expected)
      : [[`The plan costs ${figure(why.cost, 2)}.`, ...this.plan(why)]];
    return [...opening, ...(tables.length > 0 ? tables : [['The statement reads no table.']])]
      .map((lines) => lines.join('\n'))
      .join('\n\n');
  }

  private plan(other: OtherPlan | null, indent = INDENT): string[] {
    if (!other || !this.showsPlans) return [];
    const text = explain({ plan: other.plan, serverVersion: this.why.serverVersion });
    return text.split('\n').map((line) => indent + this.paint('dim', line));
  }

  private expected({ cost, hints, settings, alignment, decision }: ExpectedPlan): string[][] {
    const chosen = this.why.cost;
    const failures = hints
      .filter(({ followed }) => !followed)
      .map(({ hint, reason }) => wrapped(`${hint} cannot be followed: ${reason}.`, '', '  '));
    if (!decision) {
      const same =
        failures.length > 0
          ? 'The hint leaves the plan as it is.'
          : 'The expected plan is the one that the planner chooses.';
      return [[`${same} It costs ${figure(chosen, 2)}.`, ...failures, ...this.plan(this.why)]];
    }
    const limits = settingsText(settings);
    const missed: string[] = [];
    if (limits) missed.push(`The join search does not reach the expected plan. It does with ${limits}.`);
    else if (cost * TIE < chosen)
      missed.push(
        'The expected plan is the cheaper, so a setting or the join search keeps the planner from it. pgplan advise looks for a way.',
      );
    else if (cost < chosen * TIE)
      missed.push('The planner takes costs within 1% for equal, so this choice is close to chance.');
    return [
      [
        `The chosen plan (-) costs ${figure(chosen, 2)}. The expected plan (+) costs ${costChange(cost, chosen)}.`,
        ...failures,
      ],
      markedLines(alignment).map((line) => paintDiff(INDENT + line)),
      [this.paint('bold', 'What decides'), ...[decision.explanation, ...missed].map((text) => wrapped(text, '  '))],
    ];
  }

  private table(table: TableVerdict): string[] {
    const { newIndex } = table;
    const suggestion = newIndex
      ? [`  ${newIndexText(newIndex, this.why.cost)}`, ...newIndex.statements.map((sql) => INDENT + sql)]
      : [];
    return [
      `${this.paint('bold', tableName(table))}: ${accessText(table)}`,
      ...tellingIndexes(table).flatMap((index) => this.index(index)),
      ...closingLines(table).map((line) => wrapped(line, '  ', INDENT)),
      ...suggestion,
      ...this.plan(newIndex, `${INDENT}  `),
    ];
  }

  private index(index: IndexVerdict): string[] {
    const { name, definition, verdict, findings, forced } = index;
    return [
      `  ${quoteIdentifier(name)} ${definition}: ${this.paint(verdict === 'used' ? 'green' : 'yellow', verdictText(index))}`,
      ...findings.flatMap(({ explanation, remedy }) => [
        wrapped(explanation, INDENT),
        ...(remedy ? [wrapped(`-> ${remedy}`, INDENT, `${INDENT}   `)] : []),
      ]),
      ...this.plan(forced, `${INDENT}  `),
    ];
  }
}

export function whyText(why: Why, showsPlans: boolean): string {
  return new WhyText(why, showsPlans).toString();
}
