// The words that the command and the report share.
import { quoteIdentifier } from '../../support/identifiers.js';
import { aliasList, figure } from '../compare/wording.js';
import type { IndexVerdict, NewIndex, TableVerdict } from './result.js';

/** The planner takes costs within this factor for equal. */
export const TIE = 1.01;

const LABELS: Readonly<Record<IndexVerdict['verdict'], string>> = {
  used: 'used',
  'no-condition': 'no matching condition',
  'not-leading': 'not the leading column',
  operator: 'an operator',
  'leading-wildcard': 'a leading wildcard',
  or: 'an OR',
  cast: 'a cast',
  expression: 'an expression',
  collation: 'a collation',
  policy: 'a policy',
  predicate: 'an unproved predicate',
  parameter: 'a parameter',
  'varying-value': 'no fixed value',
  subquery: 'a subquery',
  'outer-join': 'an outer join',
  order: 'another order',
  method: 'an unknown method',
  setting: 'a setting',
  hint: 'a hint',
  'join-order': 'the join order',
  dearer: 'dearer',
  'passed-over': 'passed over',
  'not-costed': 'not costed',
};

export function counted(count: number, noun: string): string {
  return `${figure(count)} ${noun}${figure(count) === '1' ? '' : 's'}`;
}

export function percent(share: number): string {
  if (share > 0 && share < 0.0001) return 'under 0.01%';
  if (share > 0.999 && share < 1) return 'over 99.9%';
  return `${Number((100 * share).toPrecision(share > 0.99 ? 3 : 2))}%`;
}

/** A cost, and how it compares with that of the chosen plan. */
export function costChange(cost: number, chosen: number): string {
  const [text, ratio] = [figure(cost, 2), cost / chosen];
  if (text === figure(chosen, 2)) return `${text}, the same`;
  if (chosen === 0 || ratio <= 0.5) return `${text} instead of ${figure(chosen, 2)}`;
  if (ratio >= 2) return `${text}, ${figure(ratio, ratio < 10 ? 1 : 0)} times as much`;
  return `${text}, ${percent(Math.abs(ratio - 1))} ${ratio > 1 ? 'more' : 'less'}`;
}

export function settingsText(settings: Readonly<Record<string, number>>): string {
  return Object.entries(settings)
    .map(([name, value]) => `${name} = ${value}`)
    .join(', ');
}

export function tableName({ name, alias, subplan }: TableVerdict): string {
  return [name, ...(alias === name ? [] : [alias])].map(quoteIdentifier).join(' ') + (subplan ? ` in ${subplan}` : '');
}

export function accessText({ scans, rows, tableRows, partitions }: TableVerdict): string {
  if (scans.length === 0) return 'not read';
  const where = partitions ? ` on ${partitions.read} of ${counted(partitions.all, 'partition')}` : '';
  const passing = rows < Math.round(tableRows) ? `, ${figure(rows)} matching` : '';
  return `${scans.join(' and ')}${where} (${counted(tableRows, 'row')} stored${passing})`;
}

export function verdictText({ verdict, partitions }: IndexVerdict): string {
  const { using = [], notUsing = [], lacking = [] } = partitions ?? {};
  const parts = [LABELS[verdict]];
  if (using.length > 0 && notUsing.length > 0)
    parts.push(`in ${counted(using.length, 'partition')}, but not in ${aliasList(notUsing)}`);
  return parts.join(' ') + (lacking.length > 0 ? `; missing on ${aliasList(lacking)}` : '');
}

/** A partial index of which the query mentions neither a key nor a column of the predicate. */
function isForOtherRows({ verdict, findings: [first] }: IndexVerdict): boolean {
  return verdict === 'predicate' && first.condition === undefined && first.remedy === undefined;
}

/** Each LEFT JOIN of an ORM's query has one, and there is nothing to mend. */
function isOnKeptSide({ verdict, findings }: IndexVerdict): boolean {
  return (
    verdict === 'outer-join' &&
    findings.every(({ reason, remedy }) => !remedy && ['outer-join', 'dearer'].includes(reason))
  );
}

/** The indexes that the query has something to do with, the used ones first. What was said of one is not said again. */
export function tellingIndexes({ indexes }: TableVerdict): IndexVerdict[] {
  const rank = ({ verdict, forced }: IndexVerdict): number =>
    verdict === 'used' ? 0 : verdict === 'not-leading' ? 3 : forced ? 2 : 1;
  const said = new Map<string, string>();
  return indexes
    .filter((index) => index.verdict !== 'no-condition' && !isForOtherRows(index) && !isOnKeptSide(index))
    .sort((a, b) => rank(a) - rank(b) || a.definition.length - b.definition.length)
    .map((index) => {
      const text = JSON.stringify(index.findings);
      const earlier = index.findings.length > 0 && said.get(text);
      if (earlier)
        return {
          ...index,
          findings: [{ reason: index.findings[0].reason, explanation: `As for ${quoteIdentifier(earlier)}.` }],
        };
      said.set(text, index.name);
      return index;
    });
}

/** What is left to say of a table after its telling indexes. */
export function closingLines({ unindexedColumns, indexes, notes }: TableVerdict): string[] {
  const listed = (opening: string, names: readonly string[]): string[] =>
    names.length > 0 ? [`${opening} ${names.map(quoteIdentifier).join(', ')}.`] : [];
  const namesOf = (test: (index: IndexVerdict) => boolean): string[] => indexes.filter(test).map(({ name }) => name);
  return [
    ...listed('The matching condition must wait for an outer join:', namesOf(isOnKeptSide)),
    ...listed(
      'No matching condition:',
      namesOf(({ verdict }) => verdict === 'no-condition'),
    ),
    ...listed('No matching condition, and an unproved predicate:', namesOf(isForOtherRows)),
    ...listed('Tested, but in no index:', indexes.length > 0 ? unindexedColumns : []),
    ...notes,
  ];
}

export function newIndexText({ cost }: NewIndex, chosen: number): string {
  return `With this index the plan would cost ${costChange(cost, chosen)}:`;
}
