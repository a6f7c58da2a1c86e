// SELECT * FROM a JOIN b USING (x) WHERE y IN (SELECT y FROM a)
//   =>  SELECT a.x, b.y FROM a JOIN b ON a.x = b.x WHERE b.y IN (SELECT a_1.y FROM a a_1)
//
// Afterwards no name's meaning depends on where it stands, so tables and conditions can be moved.

import { outputName } from '../../../analyze/targets/output-names.js';
import { type ColumnRef, type Expr, SystemColumn, WHOLE_ROW } from '../../../query/expr.js';
import type { JoinTree, Query, RangeEntry, RelationNode, SetOperation } from '../../../query/query.js';
import { forEachLevel } from '../../../query/query-traverse.js';
import { nonNullableColumns } from '../../../rewrite/proofs/strictness.js';
import { isPlainSelect } from '../../../rewrite/pull-up/can-pull-up.js';
import { literal } from '../../../sql/build.js';
import type * as Syntax from '../../../sql/syntax.js';
import { Relids } from '../../../support/relids.js';
import { exactTypesOf } from './equal-columns.js';
import { allOf, type Leaf, type Reference, type BoundRelationFacts, type Sublink } from './bound.js';
import type { RecordedAnalysis } from './recorded-analysis.js';
import { Refusal } from './refusal.js';
import { forEachSyntax, mapParts, mapSyntax, type SyntaxNode } from '../../../sql/walk.js';

const SYSTEM_COLUMNS = new Map(Object.entries(SystemColumn).map(([name, number]) => [number as number, name]));

/** Makes the bound form of one statement. Every output gets its name as an alias. */
export class Binder {
  readonly facts = new Map<number, BoundRelationFacts>();
  private readonly entries = new Map<number, RangeEntry>();
  private readonly aliases = new Set<string>();
  private readonly joinAliases = new Set<string>();
  private readonly nullRejected = new Set<Expr>();
  private readonly cteBodies = new Map<number, Query>();
  private readonly sublinks: ReadonlyMap<Syntax.Select, Query>;

  constructor(private readonly analysis: RecordedAnalysis) {
    this.sublinks = new Map([...analysis.sublinkSyntax.entries].map(([query, syntax]) => [syntax, query]));
    forEachLevel(analysis.query, ({ ctes }) => ctes.forEach(({ id, query }) => this.cteBodies.set(id, query)));
  }

  /** An alias that the statement does not use yet. */
  freshAlias(wanted: string): string {
    let alias = wanted;
    for (let number = 1; this.aliases.has(alias); number++) alias = `${wanted}_${number}`;
    this.aliases.add(alias);
    return alias;
  }

  select(syntax: Syntax.Query, query: Query): Syntax.Select {
    if (syntax.kind === 'select') return this.simpleSelect(syntax, query);
    if (syntax.kind !== 'values' && syntax.kind !== 'set-operation') {
      throw new Refusal(`only SELECT is rewritten, not ${syntax.kind.toUpperCase()}`);
    }
    // Their ORDER BY can name nothing but outputs.
    const clauses = { with: this.ctes(syntax, query), ...this.parts({ limit: syntax.limit, offset: syntax.offset }) };
    if (syntax.kind === 'values') return { ...syntax, ...clauses, rows: this.parts(syntax.rows) };
    return { ...this.branch(syntax, query.setOperation as SetOperation, query), ...clauses };
  }

  private branch(syntax: Syntax.Select, node: SetOperation | RelationNode, query: Query): Syntax.Select {
    if (node.kind === 'relation')
      return this.select(syntax, subqueryOf(query.relations.find(({ id }) => id === node.id)));
    const operation = syntax as Syntax.SetOperation;
    const [left, right] = (['left', 'right'] as const).map((side) => this.branch(operation[side], node[side], query));
    return { ...operation, left, right };
  }

  private ctes({ with: clause }: Syntax.Select, { ctes }: Query): Syntax.With | null {
    const bound = clause?.ctes.map((cte) => {
      if (cte.search || cte.cycle) throw new Refusal(`"${cte.name}" has a SEARCH or CYCLE clause`);
      return { ...cte, query: this.select(cte.query, ctes.find(({ name }) => name === cte.name)!.query) };
    });
    return clause && bound ? { ...clause, ctes: bound } : null;
  }

  private simpleSelect(syntax: Syntax.SimpleSelect, query: Query): Syntax.SimpleSelect {
    const entries = query.relations.filter(({ kind }) => kind !== 'outer-join');
    entries.forEach((entry) => this.declare(entry));
    this.noteConditions(query.from);
    const { distinct, where, having, windows, orderBy, limit, offset } = syntax;
    const lockedTable = (table: Syntax.Name): Syntax.Name => {
      const entry = entries.find(({ alias }) => alias === table.name);
      return entry ? { ...table, name: this.factsOf(entry.id).alias } : table;
    };
    return {
      ...syntax,
      with: this.ctes(syntax, query),
      from: syntax.from.map((item, i) => this.fromItem(item, query.from.items[i])),
      outputs: syntax.outputs.flatMap((output) => this.outputs(output, query)),
      groupBy: mapSyntax(syntax.groupBy, (node) => this.outputPosition(node, query) ?? this.replacement(node)),
      locking: syntax.locking.map((lock) => ({ ...lock, tables: lock.tables.map(lockedTable) })),
      ...this.parts({ distinct, where, having, windows, orderBy, limit, offset }),
    };
  }

  private declare(entry: RangeEntry): void {
    const isPlain = entry.kind === 'subquery' && !entry.lateral && isPlainSelect(entry.query);
    this.entries.set(entry.id, entry);
    this.facts.set(entry.id, {
      alias: this.freshAlias(entry.alias),
      columns: entry.columns.map(({ name }) => name),
      keyColumns: keyColumnsOf(entry),
      exactTypes: exactTypesOf(entry),
      within: Relids.from(this.idsWithin(entry, new Set())),
      kind: entry.kind === 'subquery' && entry.view ? 'view' : isPlain ? 'plain subquery' : 'other',
    });
  }

  private idsWithin(entry: RangeEntry, ids: Set<number>): Set<number> {
    if (ids.has(entry.id)) return ids;
    ids.add(entry.id);
    const body = entry.kind === 'subquery' ? entry.query : entry.kind === 'cte' && this.cteBodies.get(entry.cte);
    if (body) forEachLevel(body, ({ relations }) => relations.forEach((inner) => this.idsWithin(inner, ids)));
    return ids;
  }

  private factsOf(rel: number): BoundRelationFacts {
    const facts = this.facts.get(rel);
    if (!facts) throw new Refusal('a column could not be traced to its table');
    return facts;
  }

  private noteConditions(tree: JoinTree): void {
    if (tree.kind === 'relation') return;
    // An IN holds only if its test holds for some row.
    const tests = tree.quals.map((qual) => (qual.kind === 'sublink' && qual.mode === 'any' ? qual.args[0] : qual));
    for (const column of nonNullableColumns(tests)) this.nullRejected.add(column);
    (tree.kind === 'list' ? tree.items : [tree.left, tree.right]).forEach((side) => this.noteConditions(side));
  }

  private fromItem(item: Syntax.FromItem, tree: JoinTree): Syntax.FromItem {
    if (item.kind !== 'join') return this.leaf(item, this.entries.get((tree as RelationNode).id) as RangeEntry);
    if (tree.kind !== 'join') throw new Error('analysis has changed the shape of FROM');
    for (const name of [item.alias?.name, item.usingAlias]) if (name) this.joinAliases.add(name);
    const [left, right] = [this.fromItem(item.left, tree.left), this.fromItem(item.right, tree.right)];
    const equality = ({ args }: Expr): Syntax.Expression => {
      const [first, second] = args.map((arg) => this.spell(arg));
      return { kind: 'operator', at: 0, name: '=', left: first, right: second };
    };
    const on = item.using === null ? this.parts(item.on) : allOf(tree.quals.map(equality));
    return { ...item, left, right, on, using: null, usingAlias: null, alias: null };
  }

  private leaf(item: Exclude<Syntax.FromItem, Syntax.Join>, entry: RangeEntry): Leaf {
    const { alias: name, columns: allColumns } = this.factsOf(entry.id);
    // A function's one column takes the name of its alias.
    const namesColumns = item.kind === 'functions' && item.calls.every(({ columns }) => columns.length === 0);
    const renamed = { name, columns: namesColumns ? allColumns : (item.alias?.columns ?? []) };
    const alias = name !== entry.alias || (item.kind === 'derived' && !item.alias) ? renamed : item.alias;
    if (item.kind === 'derived')
      return { ...item, query: this.select(item.query, subqueryOf(entry)), alias, rel: entry.id };
    return { ...mapParts(item, (node) => this.replacement(node)), alias, rel: entry.id };
  }

  private outputs({ value, alias }: Syntax.Output, { targets }: Query): Syntax.Output[] {
    if (value.kind === 'column' && value.star) {
      return targets
        .filter(({ expr, junk }) => !junk && this.analysis.places.get(expr) === value.at)
        .map(({ expr, name }) => ({ value: this.spell(expr), alias: name }));
    }
    if (alias === null && hasScalarStar(value)) throw new Refusal('an output takes its name from the * of a subquery');
    const isFieldStar = value.kind === 'field' && value.name === null;
    return [{ value: this.parts(value), alias: isFieldStar ? null : (alias ?? outputName(value)) }];
  }

  /** GROUP BY prefers an input column to an output's name, and an opened subquery brings new input columns. */
  private outputPosition(node: SyntaxNode, { targets }: Query): Syntax.Expression | undefined {
    if (node.kind !== 'column' || this.analysis.meanings.has(node.at)) return undefined;
    return literal('integer', String(1 + targets.findIndex(({ name }) => name === node.names[0])), 0);
  }

  private parts<T>(part: T): T {
    return mapSyntax(part, (node) => this.replacement(node));
  }

  private replacement(node: SyntaxNode): SyntaxNode | undefined {
    if (node.kind === 'subquery') {
      const query = this.sublinks.get(node.query) as Query;
      const bound = { test: this.parts(node.test), query: this.select(node.query, query) };
      return { ...node, ...bound, isPlain: isPlainSelect(query) } as Sublink;
    }
    if (node.kind !== 'column') return undefined;
    const meaning = this.analysis.meanings.get(node.at);
    // Without one it names an output, as ORDER BY may.
    if (!meaning) return node;
    if (!node.star) return this.spell(meaning);
    if (meaning.kind !== 'column' || this.joinAliases.has(node.names[node.names.length - 1])) {
      throw new Refusal(`it uses the whole row ${node.names.join('.')}.*, which no single table supplies`);
    }
    return { ...this.reference(meaning, []), star: true, rejectsNull: false } as Reference;
  }

  private reference(column: ColumnRef, names: readonly string[]): Reference {
    const { rel } = column;
    const rejectsNull = this.nullRejected.has(column);
    return { kind: 'column', at: 0, names: [this.factsOf(rel).alias, ...names], star: false, rel, rejectsNull };
  }

  private column(column: ColumnRef): Reference {
    const { alias, columns } = this.factsOf(column.rel);
    if (column.column !== WHOLE_ROW) {
      return this.reference(column, [SYSTEM_COLUMNS.get(column.column) ?? columns[column.column - 1]]);
    }
    if ([...this.facts.values()].some((other) => other.columns.includes(alias))) {
      throw new Refusal(`"${alias}" names both a whole row and a column`);
    }
    return this.reference(column, []);
  }

  /** What a name stands for: a column, or what USING made of two. */
  private spell(expr: Expr): Syntax.Expression {
    if (expr.kind === 'column') return this.column(expr);
    if (expr.kind === 'coalesce') return { kind: 'coalesce', at: 0, args: expr.args.map((arg) => this.spell(arg)) };
    if ((expr.kind === 'coerce' || expr.kind === 'call') && expr.form === 'implicit-cast' && expr.typmod < 0) {
      const type = { at: 0, schema: expr.type.schema, name: expr.type.name, modifiers: [], isArray: false };
      return { kind: 'cast', at: 0, value: this.spell(expr.args[0]), type };
    }
    throw new Refusal('it uses a virtual generated column, or the whole row of a join');
  }
}

function hasScalarStar(value: Syntax.Expression): boolean {
  let found = false;
  forEachSyntax(value, (node) => {
    if (node.kind !== 'subquery' || node.mode !== 'scalar') return;
    let { query } = node;
    while (query.kind === 'set-operation') query = query.left;
    found ||=
      query.kind === 'select' && query.outputs.some(({ value: first }) => first.kind === 'column' && first.star);
  });
  return found;
}

function keyColumnsOf(entry: RangeEntry): BoundRelationFacts['keyColumns'] {
  const keys = entry.kind === 'table' ? entry.table.indexes.filter(({ unique }) => unique) : [];
  const columns = keys.flatMap((key) => key.columns.flatMap(({ column }) => column ?? []));
  return new Map(columns.map((column) => [entry.columns[column.number - 1].name, column]));
}

function subqueryOf(entry: RangeEntry | undefined): Query {
  if (entry?.kind !== 'subquery') throw new Error('analysis has lost a subquery');
  return entry.query;
}
