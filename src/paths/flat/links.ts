import type { EquivalenceClass } from '../../jointree/equivalence-class.js';
import { RelidsMap } from '../../support/relids-map.js';
import { Relids } from '../../support/relids.js';
import { NumberedMap } from '../../support/small-maps.js';
import type { PlannerLevel } from '../level.js';
import type { Rel } from '../rel.js';

/** The classes that link these relations to others, in the order of their clauses. */
export function classesOf({ graph }: PlannerLevel, items: readonly Rel[]): EquivalenceClass[] {
  const ids = items.reduce((all, { classes }) => all.union(classes), Relids.EMPTY);
  return ids.members().map((id) => graph.equivalences.byId[id]);
}

/** Something that several items have a part in, and that is done with once they are all joined. */
export interface Link {
  /** Their positions. */
  readonly span: readonly number[];
  /** Of the output values that no join above them reads. */
  width: number;
}

/** What ties the items of one problem together: first the equivalence classes, then values that other items read. */
export class Links {
  readonly classes: readonly EquivalenceClass[];
  readonly all: Link[] = [];
  /** For each item, the width of what it hands on to a join. */
  readonly carriedWidths: readonly number[];
  /** The position that stands for the relations of other problems, and for the query's result. No join has it. */
  readonly outside: number;
  private readonly itemByRelation = new NumberedMap<number>();
  private readonly linkByClass = new NumberedMap<number>();
  private readonly linkBySpan = new RelidsMap<Link>();

  constructor(level: PlannerLevel, items: readonly Rel[]) {
    this.outside = items.length;
    items.forEach(({ relids }, item) => {
      for (const id of relids.members()) this.itemByRelation.set(id, item);
    });
    this.classes = classesOf(level, items);
    for (const { id, relids } of this.classes) {
      this.linkByClass.set(id, this.all.length);
      this.add(this.spanOf(relids));
    }
    this.carriedWidths = items.map((rel, item) => this.addValues(rel, item));
  }

  /** The item that has a relation. */
  itemOf(relation: number): number {
    return this.itemByRelation.get(relation) ?? this.outside;
  }

  /** Negative if the class links nothing. */
  linkOf({ id }: EquivalenceClass): number {
    return this.linkByClass.get(id) ?? -1;
  }

  private spanOf(relids: Relids): Relids {
    return Relids.from(relids.members().map((id) => this.itemOf(id)));
  }

  private add(span: Relids): Link {
    const link = { span: span.members(), width: 0 };
    this.all.push(link);
    this.linkBySpan.set(span, link);
    return link;
  }

  private addValues({ output, relids }: Rel, item: number): number {
    let carried = 0;
    for (const { neededAt, width } of output.values) {
      if (neededAt.isSubsetOf(relids)) continue;
      carried += width;
      const span = this.spanOf(neededAt).with(item);
      if (!span.has(this.outside)) (this.linkBySpan.get(span) ?? this.add(span)).width += width;
    }
    return carried;
  }
}
