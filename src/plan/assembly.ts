import type { PlannerLevel } from '../paths/level.js';
import type { Path } from '../paths/path.js';
import type { SubPlan } from '../query/expr.js';
import { renumberQuery } from '../query/query-traverse.js';
import type { Query, RangeEntry } from '../query/query.js';
import type { IdSource } from '../query/statement.js';
import { LazyMap, LazySet } from '../support/small-maps.js';
import { bindPlan } from './bind.js';
import { PlanBuilder, type PlanServices } from './builder.js';
import { draftOf } from './draft-path.js';
import type { DraftNode } from './draft.js';
import { withForcedGather } from './forced-gather.js';
import { canRunBackward, materialized } from './materialized.js';
import type { PhysicalNode, PhysicalPlan } from './nodes.js';

interface LevelDraft {
  readonly root: DraftNode;
  readonly level: PlannerLevel;
}

/** Collects the plans of a statement's levels, and joins them into one. */
export class PlanAssembly implements PlanServices {
  readonly draftOf = draftOf;
  /** The path of each level that has a plan, inner levels first. */
  readonly chosenPaths: Path[] = [];
  private readonly subplans = new LazyMap<number, LevelDraft>();
  private readonly claimed = new LazySet<number>();
  private readonly subqueries = new LazyMap<number, PlannerLevel>();

  /** Rewrites can copy a sublink. Each copy gets a plan of its own, and so needs relations of its own. */
  claim(query: Query, ids: IdSource): Query {
    if (this.claimed.has(query.id)) return renumberQuery(query, ids);
    this.claimed.add(query.id);
    return query;
  }

  /** The plan of one level, topped with its InitPlans. */
  draftLevel(level: PlannerLevel, path: Path): DraftNode {
    const root = new PlanBuilder(level, this).build(path, 'narrow');
    this.chosenPaths.push(path);
    const { initPlans } = level.context;
    return initPlans.length === 0 ? root : { ...root, initPlans };
  }

  draftSubquery(rel: number, level: PlannerLevel, path: Path): DraftNode {
    this.subqueries.set(rel, level);
    return this.draftLevel(level, path);
  }

  addSubplan({ id }: SubPlan, level: PlannerLevel, root: DraftNode): void {
    this.subplans.set(id, { root, level });
  }

  finish(top: PlannerLevel, path: Path, scrolls: boolean): PhysicalPlan {
    const relations: RangeEntry[] = [];
    const parents = new LazyMap<number, number>();
    const enter = (level: PlannerLevel): void => {
      relations.push(...level.query.relations);
      for (const { relation } of level.allScans) {
        const parent = relation.parent?.relation;
        if (parent?.entry.kind !== 'table') continue;
        relations.push(relation.entry);
        parents.set(relation.id, parent.id);
      }
    };
    const bind = ({ root, level }: LevelDraft): PhysicalNode => {
      enter(level);
      return bindPlan(root, level.profile, (rel) => enter(this.subqueries.get(rel) as PlannerLevel));
    };
    const draft = withForcedGather(top, path, this.draftLevel(top, path));
    const root = bind({
      root: scrolls && !canRunBackward(draft) ? materialized(top, draft) : draft,
      level: top,
    });
    const subplans = new LazyMap<number, PhysicalNode>();
    this.subplans.entries.forEach((subplan, id) => subplans.set(id, bind(subplan)));
    const hasManyRelations = relations.length > 1 || relations[0].kind === 'subquery';
    return { root, subplans: subplans.entries, relations, parents: parents.entries, hasManyRelations };
  }
}
