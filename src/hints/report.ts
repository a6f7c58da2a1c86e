// Holds each hint against the plan that came of it.
import { ANY_SCAN, type Hint, type HintExtension, Method } from '../query/hints.js';
import { Relids } from '../support/relids.js';
import type { Decisions } from './decisions.js';
import { isIndexOf } from './guides/comment-scans.js';
import type { Binding, HintRecord, Ledger } from './ledger.js';
import { aliasesIn, limitOn, whyNotJoined, whyNotMethod } from './obstacles.js';
import { type OrderedJoin, orderedJoins } from './ordered-joins.js';
import { whyUnbound } from './unknown-names.js';

export interface HintReport {
  readonly extension: HintExtension;
  readonly hint: string;
  /** Whether the plan is as the hint asks. */
  readonly followed: boolean;
  /** Why not. */
  readonly reason?: string;
  /** What pg_plan_advice itself says of it in EXPLAIN, such as `matched, failed`. */
  readonly feedback?: string;
}

/** Each method says why the plan is not as one binding of a hint asks; null if it is. */
class Check {
  private readonly rels: Relids;

  constructor(
    private readonly binding: Binding,
    private readonly ledger: Ledger,
    private readonly plan: Decisions,
  ) {
    this.rels = Relids.from(binding.ids);
  }

  of({ hint, match }: HintRecord): string | null {
    if (hint.kind === 'scan') return this.scan(hint);
    if (hint.kind === 'join' || hint.kind === 'inner-side') return this.join(hint);
    if (hint.kind === 'order') return this.order(hint);
    if (hint.kind === 'semi-join') return this.semiJoin(hint);
    if (hint.kind === 'gather') return this.gather(hint);
    if (hint.kind === 'workers') return this.workers(hint);
    if (hint.kind === 'rows') return match === 'full' ? null : this.noJoin('the planner never joins just these');
    if (hint.kind !== 'partitionwise' || this.isCollectedBy(Method.append)) return null;
    return 'that needs enable_partitionwise_join, and tables that are partitioned alike and joined by their keys';
  }

  private scan(hint: Hint<'scan'>): string | null {
    const { level, ids } = this.binding;
    const scan = level.scan(ids[0]);
    const chosen = this.plan.scans.get(scan.id);
    if (hint.isBan && this.plan.empty.some((rels) => rels.has(scan.id))) return null;
    if (!chosen)
      return hint.isBan
        ? 'there is no other way'
        : `${scan.entry.alias} is read through its partitions or children: name those`;
    const hasIndexes = hint.indexes.length === 0 || chosen.indexes.every((index) => isIndexOf(hint, scan, index));
    const isMethod = (chosen.method & hint.methods) !== 0;
    if (hint.isBan ? !isMethod : isMethod && hasIndexes) return null;
    return chosen.method & ANY_SCAN ? whyNotMethod(hint, level, this.ledger) : `${scan.entry.alias} is no table`;
  }

  private join(hint: Hint<'join' | 'inner-side'>): string | null {
    const { level } = this.binding;
    const join = this.plan.joins.find((each) => this.rels.equals(hint.kind === 'join' ? each.rels : each.inner));
    if (join && ((join.method & hint.methods) !== 0) !== (hint.isBan ?? false)) return null;
    if (join) return (hint.kind === 'join' && this.limit()) || whyNotMethod(hint, level, this.ledger);
    if (hint.kind === 'inner-side')
      return this.noJoin(`no plan has ${aliasesIn(level, this.rels)} on the inner side of such a join`);
    return hint.isBan ? null : this.noJoin('the plan has no join of just these relations; Leading would force one');
  }

  private order(hint: Hint<'order'>): string | null {
    const { level, ids } = this.binding;
    if (this.rels.size < ids.length) return 'it names a relation twice';
    const isMade = ({ rels, inner, hasSides }: OrderedJoin): boolean =>
      this.plan.joins.some((join) => join.rels.equals(rels) && (!hasSides || join.inner.equals(inner))) ||
      (!hasSides && this.plan.collections.some((each) => each.method === Method.append && rels.isSubsetOf(each.rels)));
    const missing = orderedJoins(hint, ids).find((join) => !isMade(join));
    if (missing) return whyNotJoined(missing, level, this.ledger);
    const mustDrive = this.ledger.set.extension === 'pg_plan_advice';
    const isDriven = mustDrive && this.plan.joins.some(({ inner }) => this.rels.isSubsetOf(inner));
    return isDriven
      ? (limitOn(level.graph.baseRels, level, this.ledger) ?? this.noJoin('no plan can begin with it'))
      : null;
  }

  private semiJoin({ makesDistinct }: Hint<'semi-join'>): string | null {
    const semi = this.plan.joins.find((join) => join.semi?.rels.equals(this.rels))?.semi;
    if (!semi) return 'that is not the whole subquery of a semi join';
    if (semi.isMadeDistinct === makesDistinct) return null;
    return makesDistinct ? 'this subquery cannot be made unique' : this.noJoin('the join order needs it made unique');
  }

  private gather({ methods }: Hint<'gather'>): string | null {
    if (methods === Method.serial) {
      const isGathered = this.plan.collections.some(
        ({ method, rels }) => method !== Method.append && rels.overlaps(this.rels),
      );
      return isGathered || this.plan.scans.get(this.rels.single)?.isGathered
        ? 'another hint needs workers there'
        : null;
    }
    if (this.isCollectedBy(methods)) return null;
    const order = methods === Method.gatherMerge ? ', or have no order to keep' : '';
    return `these relations are too small or not safe for workers${order}`;
  }

  private workers({ workers, isForced }: Hint<'workers'>): string | null {
    const planned = this.plan.scans.get(this.binding.ids[0])?.workers ?? 0;
    if (isForced ? planned === workers : planned <= workers) return null;
    return `the plan reads it with ${planned} workers, which is cheaper or which another table asks for`;
  }

  private isCollectedBy(wanted: number): boolean {
    return this.plan.collections.some(({ method, rels }) => method === wanted && rels.equals(this.rels));
  }

  private limit(): string | null {
    return limitOn(this.rels, this.binding.level, this.ledger);
  }

  private noJoin(otherwise: string): string {
    return this.limit() ?? otherwise;
  }
}

function whyNotFollowed(record: HintRecord, ledger: Ledger, plan: Decisions): string | null {
  const { hint, fault, bindings, conflictsWith } = record;
  if (hint.kind === 'void') return hint.reason;
  if (fault !== null || hint.kind === 'setting') return fault;
  if (bindings.length === 0) return whyUnbound(hint, ledger);
  const planned = bindings.filter(({ ids }) => plan.has(Relids.from(ids)));
  const isBan = hint.kind === 'gather' ? hint.methods === Method.serial : 'isBan' in hint && hint.isBan;
  if (planned.length === 0) return isBan ? null : 'the plan does not read all of its relations';
  for (const binding of planned) {
    const reason = new Check(binding, ledger, plan).of(record);
    if (reason === null) continue;
    const empty = plan.empty.find((rels) => binding.ids.some((id) => rels.has(id)));
    if (empty) return `${aliasesIn(binding.level, empty)} is known to have no rows, and is not read`;
    return conflictsWith ? `it conflicts with ${conflictsWith.text}` : reason;
  }
  return null;
}

function feedbackOn({ match, isInapplicable, conflictsWith }: HintRecord, followed: boolean): string {
  const flags = [
    { none: 'not matched', partial: 'partially matched', full: 'matched' }[match],
    isInapplicable && 'inapplicable',
    conflictsWith && 'conflicting',
    match === 'full' && !followed && 'failed',
  ];
  return flags.filter(Boolean).join(', ');
}

/** The order in which pg_plan_advice lists its items. */
const rankOf = ({ hint: { kind } }: HintRecord): number =>
  kind === 'scan' ? 0 : kind === 'gather' || kind === 'partitionwise' ? 2 : 1;

export function reportHints(ledger: Ledger, plan: Decisions): HintReport[] {
  const { extension } = ledger.set;
  const isAdvice = extension === 'pg_plan_advice';
  return (isAdvice ? ledger.records.toSorted((a, b) => rankOf(a) - rankOf(b)) : ledger.records).map((record) => {
    const reason = whyNotFollowed(record, ledger, plan);
    return {
      extension,
      hint: record.hint.text,
      followed: reason === null,
      ...(reason !== null && { reason }),
      ...(isAdvice && { feedback: feedbackOn(record, reason === null) }),
    };
  });
}
