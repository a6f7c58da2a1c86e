// EXPLAIN ANALYZE in its text format, alone or within a log.
import { amountOf, CONDITION_LABELS, loggedDuration, REMOVED_LABEL, type Run, type RunNode } from './run.js';

type Draft = { -readonly [Key in keyof RunNode]: RunNode[Key] } & { children: RunNode[] };

const NAME = String.raw`"(?:[^"]|"")*"|[^\s".]+`;
const TARGET = new RegExp(String.raw`^(.*?)(?: using (${NAME}))? on (?:(?:${NAME})\.)?(${NAME})(?: (${NAME}))?$`);
const FIGURES = / \((?:cost=|actual (?:time|rows)=|never executed\))/;
const PLANNED = /\(cost=\S+ rows=(\d+)/;
const ACTUAL = /\(actual (?:time=[\d.]+?\.\.([\d.]+) )?rows=([\d.]+) loops=(\d+)\)/;
const DETAIL = /^[A-Z][\w -]*: /;
const SUBPLAN = /^(?:InitPlan|SubPlan|CTE) /;
const STRATEGIES = new Map<string, RunNode['strategy']>([
  ['Aggregate', 'Plain'],
  ['GroupAggregate', 'Sorted'],
  ['HashAggregate', 'Hashed'],
  ['MixedAggregate', 'Mixed'],
]);

function unquoted(name: string | undefined): string | undefined {
  return name?.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name;
}

/** The node's type as JSON names it. */
function readOperation(words: string): Pick<RunNode, 'type' | 'strategy'> {
  const strategy = STRATEGIES.get(words);
  if (strategy) return { type: 'Aggregate', strategy };
  if (/^(Hash)?SetOp /.test(words)) return { type: 'SetOp', strategy: words.startsWith('Hash') ? 'Hashed' : 'Sorted' };
  if (/^(Insert|Update|Delete|Merge)$/.test(words)) return { type: 'ModifyTable' };
  if (words.startsWith('Nested Loop')) return { type: 'Nested Loop' };
  return { type: words.replace(/^(Hash|Merge) .*Join$/, '$1 Join').replace(/ Backward$/, '') };
}

function readNode(heading: string, figures: string): Draft {
  const bare = heading.replace(/^(?:Parallel |Async |Partial |Finalize )+/, '');
  const [, words = bare, index, name, alias = name] = TARGET.exec(bare) ?? [];
  const [, , rows, loops] = ACTUAL.exec(figures) ?? [];
  return {
    ...readOperation(words),
    ...(words === 'Bitmap Index Scan' ? { index: unquoted(name) } : { index: unquoted(index), alias: unquoted(alias) }),
    parallelAware: heading.startsWith('Parallel '),
    partialMode: heading.startsWith('Partial ') ? 'Partial' : undefined,
    plannedRows: amountOf(PLANNED.exec(figures)?.[1]),
    rows: amountOf(rows) ?? 0,
    removedRows: 0,
    loops: amountOf(loops) ?? 0,
    children: [],
  };
}

export function runsInText(text: string): Run[] {
  const runs: { -readonly [Key in keyof Run]: Run[Key] }[] = [];
  /** From the root to the last node, each with the column of its arrow. */
  let open: { node: Draft; column: number }[] = [];
  let subplanName: string | undefined;
  let loggedMs: number | undefined;
  for (const whole of text.split('\n')) {
    const line = whole.trim();
    const at = DETAIL.test(line) ? -1 : line.search(FIGURES);
    const [run, last] = [runs.at(-1), open.at(-1)];
    if (at < 0) {
      const [label, value] = line.split(/: (.*)/s);
      loggedMs = loggedDuration(line) ?? loggedMs;
      if (!run || !last) continue;
      if (SUBPLAN.test(line)) subplanName = line;
      else if (label === 'Planning Time') run.planningMs = amountOf(value);
      else if (label === 'Execution Time') run.executionMs = amountOf(value);
      else if (label === REMOVED_LABEL) last.node.removedRows = amountOf(value) ?? 0;
      else if (Object.hasOwn(CONDITION_LABELS, label))
        last.node[CONDITION_LABELS[label as keyof typeof CONDITION_LABELS]] = value;
    } else if (line.startsWith('->')) {
      const column = whole.indexOf('->');
      const node = { ...readNode(line.slice(2, at).trim(), line.slice(at)), subplanName };
      open = open.filter((above) => above.column < column);
      open.at(-1)?.node.children.push(node);
      open.push({ node, column });
      subplanName = undefined;
    } else {
      const node = readNode(line.slice(0, at).trim(), line.slice(at));
      runs.push({ plan: node, executionMs: loggedMs ?? amountOf(ACTUAL.exec(line)?.[1]) });
      [open, loggedMs, subplanName] = [[{ node, column: -1 }], undefined, undefined];
    }
  }
  return runs;
}
