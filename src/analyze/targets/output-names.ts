// In PostgreSQL: FigureColname, in parse_target.c.
import type { Expression, Select } from '../../sql/syntax.js';

/** The name of a column, a function or a keyword is firm; a type's name or `case` yields to a firm one inside. */
interface Suggestion {
  readonly name: string;
  readonly isFirm: boolean;
}

function firm(name: string): Suggestion {
  return { name, isFirm: true };
}

function unlessFirm(inner: Suggestion | null, name: string): Suggestion {
  return inner?.isFirm ? inner : { name, isFirm: false };
}

function firstOutputName(select: Select): string {
  if (select.kind === 'set-operation') return firstOutputName(select.left);
  if (select.kind === 'values') return 'column1';
  const [output] = select.outputs;
  return output.alias ?? outputName(output.value);
}

function suggest(syntax: Expression): Suggestion | null {
  switch (syntax.kind) {
    case 'column':
      return syntax.names.length > 0 ? firm(syntax.names[syntax.names.length - 1]) : null;
    case 'field':
      return syntax.name === null ? suggest(syntax.value) : firm(syntax.name);
    case 'subscript':
    case 'collate':
      return suggest(syntax.value);
    case 'cast':
      return unlessFirm(suggest(syntax.value), syntax.type.name);
    case 'case':
      return unlessFirm(syntax.otherwise && suggest(syntax.otherwise), 'case');
    case 'call':
    case 'json-query':
    case 'json-constructor':
    case 'xml':
      return syntax.name.startsWith('is ') && syntax.kind !== 'call' ? null : firm(syntax.name);
    case 'coalesce':
    case 'greatest':
    case 'least':
    case 'nullif':
    case 'grouping':
    case 'array':
    case 'row':
      return firm(syntax.kind);
    case 'sql-value':
      return firm(syntax.keyword.toLowerCase());
    case 'merge-action':
      return firm('merge_action');
    case 'subquery':
      return syntax.test ? null : firm(syntax.mode === 'scalar' ? firstOutputName(syntax.query) : syntax.mode);
    default:
      return null;
  }
}

/** The name that PostgreSQL gives an output column without AS. */
export function outputName(syntax: Expression): string {
  return suggest(syntax)?.name ?? '?column?';
}
