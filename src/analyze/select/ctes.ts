// In PostgreSQL: transformWithClause, in parse_cte.c.
import type { Cte, CteEntry, OutputColumn, Query } from '../../query/query.js';
import type { CommonTable, TableName, With } from '../../sql/syntax.js';
import { invalidSql, unsupported } from '../../support/errors.js';
import { Types } from '../../types/builtin.js';
import { analyzeSubquery } from '../query.js';
import { renameColumns } from '../scope/aliases.js';
import type { QueryLevel } from '../scope/level.js';
import { outputColumns } from '../targets/output-columns.js';
import { addedColumnCount, checkSearchAndCycle, widenFirstBranch, widenRecursiveBranch } from './search-cycle.js';

interface SelfReference {
  readonly level: QueryLevel;
  readonly rel: number;
  readonly at: number;
}

/** A WITH query. Under RECURSIVE it is analyzed when first needed, since an earlier one may refer to it. */
export class CteBinding {
  readonly id: number;
  private state: 'waiting' | 'open' | 'done' = 'waiting';
  /** Null until it has been analyzed. */
  query: Query | null = null;
  private columns: readonly OutputColumn[] | null = null;
  private references = 0;
  private selfReference: SelfReference | null = null;
  /** Its place among the CTEs of its level: after those that it reads. */
  order = 0;

  constructor(
    private readonly owner: QueryLevel,
    private readonly syntax: CommonTable,
  ) {
    this.id = owner.analysis.statement.ids.next('cte');
  }

  analyze(): void {
    if (this.state !== 'waiting') return;
    const { owner, syntax } = this;
    const enclosing = owner.openCte;
    [this.state, owner.openCte] = ['open', this];
    checkSearchAndCycle(syntax);
    const isWidened = syntax.search !== null || syntax.cycle !== null;
    const query = analyzeSubquery(owner, isWidened ? widenFirstBranch(syntax) : syntax.query, {
      onFirstBranch: (columns) => {
        const names = this.setColumns(columns).map(({ name }) => name);
        return isWidened ? widenRecursiveBranch(syntax, names) : null;
      },
    });
    if (query.modification && owner.parent) {
      throw invalidSql('WITH clause containing a data-modifying statement must be at the top level', syntax.at);
    }
    if (this.selfReference) this.checkRecursiveTerm(this.selfReference, outputColumns(query));
    else this.setColumns(outputColumns(query));
    [this.state, owner.openCte] = ['done', enclosing];
    this.query = query;
    this.order = ++owner.finishedCtes;
  }

  /** A range entry for a mention of it in the FROM of `level`. */
  reference(level: QueryLevel, { alias, at }: TableName): CteEntry {
    this.analyze();
    const { name } = this.syntax;
    const selfReference = this.state === 'open';
    const id = level.analysis.newRelationId();
    if (selfReference) this.noteSelfReference(level, id, at);
    else this.references++;
    if (this.query?.modification?.returning.length === 0) {
      throw invalidSql(`WITH query "${name}" does not have a RETURNING clause`, at);
    }
    return {
      kind: 'cte',
      id,
      alias: alias?.name ?? name,
      columns: renameColumns(this.columns!, alias, at),
      lateral: false,
      cte: this.id,
      cteName: name,
      selfReference,
      hiddenColumns: level === this.owner ? 0 : addedColumnCount(this.syntax),
    };
  }

  toCte(): Cte {
    const { id, references } = this;
    const recursive = this.selfReference !== null;
    return {
      id,
      name: this.syntax.name,
      query: this.query!,
      recursive,
      materialized: this.syntax.materialized,
      references,
    };
  }

  private setColumns(columns: readonly OutputColumn[]): readonly OutputColumn[] {
    const typed = columns.map((column) =>
      column.type === Types.unknown ? { ...column, type: Types.text, collation: Types.text.collation } : column,
    );
    return (this.columns = renameColumns(typed, this.syntax, this.syntax.at));
  }

  private noteSelfReference(level: QueryLevel, rel: number, at: number): void {
    const { name, query } = this.syntax;
    if (this.owner.openCte !== this) throw unsupported('mutual recursion between WITH items', at);
    if (query.kind !== 'set-operation' || query.operator !== 'union') {
      const form = 'non-recursive-term UNION [ALL] recursive-term';
      throw invalidSql(`recursive query "${name}" does not have the form ${form}`, this.syntax.at);
    }
    if (query.orderBy.length > 0 || query.limit || query.offset) {
      throw invalidSql('ORDER BY, LIMIT and OFFSET in a recursive query are not implemented', this.syntax.at);
    }
    const refuse = (where: string): never => {
      throw invalidSql(`recursive reference to query "${name}" must not appear ${where}`, at);
    };
    if (!this.columns) refuse('within its non-recursive term');
    if (this.selfReference) refuse('more than once');
    for (let outer = level.parent!; outer !== this.owner; outer = outer.parent!) {
      if (outer.clause !== 'FROM') refuse('within a subquery');
    }
    this.selfReference = { level, rel, at };
  }

  private checkRecursiveTerm(self: SelfReference, overall: readonly OutputColumn[]): void {
    const { name, cycle, at } = this.syntax;
    const { types } = this.owner.analysis;
    const mark = cycle && overall[overall.length - 2].type;
    if (mark && !types.sortOperators(mark).equal)
      throw invalidSql(`could not identify an equality operator for type ${types.typeName(mark)}`, at);
    if (self.level.hasAggregates)
      throw invalidSql("aggregate functions are not allowed in a recursive query's recursive term", self.at);
    if (self.level.nulledBy.has(self.rel))
      throw invalidSql(`recursive reference to query "${name}" must not appear within an outer join`, self.at);
    this.columns!.forEach((column, i) => {
      const { type, typmod, collation } = overall[i];
      if (column.type === type && column.typmod === typmod) {
        if (column.collation === collation) return;
        const problem = `column ${i + 1} has collation "${column.collation}" in non-recursive term but collation "${collation}" overall`;
        throw invalidSql(`recursive query "${name}" ${problem}`, at, 'Add a COLLATE clause to the non-recursive term.');
      }
      const [first, final] = [column, overall[i]].map((each) =>
        this.owner.analysis.types.typeName(each.type, each.typmod),
      );
      const problem = `column ${i + 1} has type ${first} in non-recursive term but type ${final} overall`;
      throw invalidSql(`recursive query "${name}" ${problem}`, at, 'Cast the output of the non-recursive term.');
    });
  }
}

export function analyzeWith(level: QueryLevel, { recursive, ctes }: With): void {
  for (const cte of ctes) {
    if (level.ctes.has(cte.name)) throw invalidSql(`WITH query name "${cte.name}" specified more than once`, cte.at);
    const binding = new CteBinding(level, cte);
    // Without RECURSIVE, its own name inside it means a table.
    if (!recursive) binding.analyze();
    level.ctes.set(cte.name, binding);
  }
  for (const binding of level.ctes.entries.values()) binding.analyze();
}

export function findCte(level: QueryLevel, name: string): CteBinding | undefined {
  return level.ctes.get(name) ?? (level.parent ? findCte(level.parent, name) : undefined);
}
