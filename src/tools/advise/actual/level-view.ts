// EXPLAIN shows one tree, in which tables go by aliases and partitions and subqueries are spread out. The planner has
// query levels, each of which joins some relations. This reads the one as the other.
import { surveyPlan } from '../../../explain/plan-survey.js';
import { JoinBuilder } from '../../../paths/join-builder.js';
import type { PlannerLevel } from '../../../paths/level.js';
import type { Rel } from '../../../paths/rel.js';
import type { Scan } from '../../../paths/scan.js';
import type { PhysicalNode } from '../../../plan/nodes.js';
import type { ScriptQuery } from '../../../planner/script.js';
import { relationsWithin } from '../../../query/query-traverse.js';
import { tokenize } from '../../../sql/tokens.js';
import { Relids } from '../../../support/relids.js';
import { runTrial, type Trial } from '../../compare/trial.js';
import { inputsOf, isJoin, nodesOf, type Step } from './plan-shape.js';

/** The names before a dot in a condition. */
function qualifiersIn(condition = ''): string[] {
  const tokens = [...tokenize(condition)];
  return tokens
    .filter(({ kind }, i) => (kind === 'word' || kind === 'quoted') && tokens[i + 1]?.text === '.')
    .map(({ kind, text }) => (kind === 'word' ? text : text.slice(1, -1).replaceAll('""', '"')));
}

export class LevelView {
  readonly builder: JoinBuilder;
  /** For each relation at any depth, the one of this level that it is part of. */
  private readonly owners = new Map<number, number>();
  private readonly known = new Map<Step, Relids>();

  constructor(
    readonly level: PlannerLevel,
    private readonly ids: ReadonlyMap<string, number>,
    everyScan: readonly Scan[],
  ) {
    this.builder = new JoinBuilder(level, [], () => undefined);
    for (const { id, entry, relation } of level.allScans) {
      const within = entry.kind === 'subquery' ? relationsWithin(entry.query).members() : [];
      for (const part of [id, ...within]) this.owners.set(part, relation.top.id);
    }
    for (const { id, relation } of everyScan) {
      const owner = this.owners.get(relation.top.id);
      if (owner !== undefined) this.owners.set(id, owner);
    }
  }

  /** The relation or partition of this level that the node scans, if any. */
  scanOf({ type, alias }: Step): Scan | undefined {
    return alias === undefined || type === 'ModifyTable' ? undefined : this.level.relation(this.ids.get(alias) ?? 0);
  }

  /** This level's relations that the node's rows come from. */
  relsOf(node: Step): Relids {
    let rels = this.known.get(node);
    if (!rels) {
      rels = inputsOf(node).reduce((all, input) => all.union(this.relsOf(input)), this.named([node.alias]));
      this.known.set(node, rels);
    }
    return rels;
  }

  /** Whether a condition of the node reads another relation of this level than those below it. */
  readsOuter(node: Step, condition: string | undefined): boolean {
    return !this.named(qualifiersIn(condition)).isSubsetOf(this.relsOf(node));
  }

  /** Whether its rows are those for one row of a nested loop. */
  isParameterized(node: Step): boolean {
    return nodesOf(node).some(({ indexCondition, filter, joinFilter, recheckCondition, tidCondition }) =>
      [indexCondition, filter, joinFilter, recheckCondition, tidCondition].some((text) => this.readsOuter(node, text)),
    );
  }

  /** The plan's joins that are this level's, the lower ones first. */
  joinsIn<Node extends Step>(root: Node): Node[] {
    return nodesOf(root)
      .reverse()
      .filter((node) => {
        const sides = isJoin(node) ? inputsOf(node).map((input) => this.relsOf(input)) : [];
        return sides.length === 2 && !sides[0].isEmpty && !sides[1].isEmpty && !sides[0].overlaps(sides[1]);
      });
  }

  /**
   * Builds those joins anew. `join` gets each one's inputs, and gives null for a join that is illegal. `showsAll` is
   * false if the node's rows are not the join's: those of one outer row or one partition, or already grouped.
   */
  rebuild<Node extends Step>(
    root: Node,
    join: (node: Node, outer: Rel, inner: Rel, showsAll: boolean) => Rel | null,
  ): void {
    const built: Rel[] = [];
    const relFor = (rels: Relids): Rel | undefined =>
      this.level.relation(rels.single)?.rel ?? built.find(({ baseRelids }) => baseRelids.equals(rels));
    const joins = this.joinsIn(root);
    for (const node of joins) {
      const [outer, inner] = inputsOf(node).map((input) => relFor(this.relsOf(input)));
      const isSlice = joins.some((other) => other !== node && this.relsOf(other).equals(this.relsOf(node)));
      const showsAll = !isSlice && !this.isGroupedEarly(node) && !this.isParameterized(node);
      const rel = outer && inner && join(node, outer, inner, showsAll);
      if (rel) built.push(rel);
    }
  }

  /** A subquery finishes its own grouping, but eager aggregation leaves that until after the joins. */
  private isGroupedEarly(node: Step): boolean {
    const isFinal = node.type === 'Aggregate' && node.partialMode !== 'Partial';
    return node.partialMode === 'Partial' || (!isFinal && inputsOf(node).some((input) => this.isGroupedEarly(input)));
  }

  private named(aliases: readonly (string | undefined)[]): Relids {
    return Relids.from(aliases.flatMap((alias) => this.owners.get(this.ids.get(alias ?? '') ?? 0) ?? []));
  }
}

function idsByAlias({ planned: { plan, levels } }: Trial): Map<string, number> {
  const ids = new Map<string, number>();
  if (levels.length === 0) return ids;
  const { names } = surveyPlan(plan, levels[0].statement, false);
  const visit = (node: PhysicalNode): void => {
    if ('rel' in node) ids.set(names.alias(node.rel), node.rel);
    node.children.forEach(visit);
  };
  [plan.root, ...plan.subplans.values()].forEach(visit);
  return ids;
}

/** Views of a planning that is made for the purpose, so that its relations are free to be changed. */
export function viewLevels(source: ScriptQuery): LevelView[] {
  const trial = runTrial(source, { search: 'goo', settings: { goo_greedy_strategy: 'rows' } });
  const { levels } = trial.planned;
  const [ids, everyScan] = [idsByAlias(trial), levels.flatMap(({ allScans }) => allScans)];
  return levels.map((level) => new LevelView(level, ids, everyScan));
}
