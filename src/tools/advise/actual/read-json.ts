// EXPLAIN (ANALYZE, FORMAT JSON), alone or within a log.
import { amountOf, CONDITION_LABELS, loggedDuration, REMOVED_LABEL, type Run, type RunNode } from './run.js';

type Json = Readonly<Record<string, unknown>>;

const isObject = (value: unknown): value is Json => typeof value === 'object' && value !== null;
const textOf = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);

function readNode(json: Json): RunNode {
  const conditions = Object.entries(CONDITION_LABELS).map(([label, field]) => [field, textOf(json[label])]);
  return {
    ...Object.fromEntries(conditions),
    type: String(json['Node Type']),
    strategy: textOf(json.Strategy),
    partialMode: json['Partial Mode'] === 'Partial' ? 'Partial' : undefined,
    alias: textOf(json.Alias),
    index: textOf(json['Index Name']),
    subplanName: textOf(json['Subplan Name']),
    parallelAware: json['Parallel Aware'] === true,
    plannedRows: amountOf(json['Plan Rows']),
    rows: amountOf(json['Actual Rows']) ?? 0,
    removedRows: amountOf(json[REMOVED_LABEL]) ?? 0,
    loops: amountOf(json['Actual Loops']) ?? 0,
    children: Array.isArray(json.Plans) ? json.Plans.filter(isObject).map(readNode) : [],
  };
}

/** Looks through the lists and rows that drivers put around a plan. */
export function runsInJson(json: unknown, loggedMs?: number): Run[] {
  if (!isObject(json)) return [];
  if (!isObject(json.Plan)) return Object.values(json).flatMap((part) => runsInJson(part));
  const executionMs = amountOf(json['Execution Time']) ?? loggedMs ?? amountOf(json.Plan['Actual Total Time']);
  return [{ plan: readNode(json.Plan), planningMs: amountOf(json['Planning Time']), executionMs }];
}

/** The index after the object that opens at `start`; -1 if it never closes. */
function objectEnd(text: string, start: number): number {
  let [depth, isQuoted] = [0, false];
  for (let i = start; i < text.length; i++) {
    if (text[i] === '"') isQuoted = !isQuoted;
    else if (isQuoted) i += text[i] === '\\' ? 1 : 0;
    else if (text[i] === '{') depth++;
    else if (text[i] === '}' && --depth === 0) return i + 1;
  }
  return -1;
}

export function parseOrNull(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

/** Enough to hold auto_explain's heading. */
const HEADING_LENGTH = 80;

export function runsInJsonText(text: string): Run[] {
  const runs: Run[] = [];
  const opening = /\{\s*"(?:Query Text|Plan)"\s*:/g;
  for (let match; (match = opening.exec(text));) {
    const { index } = match;
    const end = objectEnd(text, index);
    if (end < 0) break;
    const heading = text.slice(Math.max(index - HEADING_LENGTH, 0), index);
    runs.push(...runsInJson(parseOrNull(text.slice(index, end)), loggedDuration(heading)));
    opening.lastIndex = end;
  }
  return runs;
}
