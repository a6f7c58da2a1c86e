// A plan's decisions as hints, in either spelling.
import type { PlannerLevel } from '../paths/level.js';
import { type JoinGroup, Method, type Methods, type RelationName } from '../query/hints.js';
import type { Relids } from '../support/relids.js';
import type { Decisions, JoinDecision } from './decisions.js';
import { relationNames } from './names.js';
import { ADVICE_TAGS, objectText, targetText } from './read/advice.js';
import { JOIN_KEYWORDS, SCAN_KEYWORDS } from './read/comment.js';

/** How much of a plan is spelled out. Each includes those before it. */
export const DETAILS = ['order', 'joins', 'scans'] as const;

export type Detail = (typeof DETAILS)[number];

export type Written = { readonly text: string } | { readonly refused: string };

const COMMENT_MARKS = /\/\*|\*\//;

function keywordFor(keywords: Readonly<Record<string, Methods>>, method: Methods): string | undefined {
  return Object.keys(keywords).find((name) => keywords[name] & method);
}

function commentWord(name: string): string {
  return /^[\w$]+$/.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

export class HintWriter {
  private readonly names: ReadonlyMap<number, RelationName>;
  /** The topmost join of each level, and of each partition that is joined by itself. */
  private readonly roots: readonly JoinDecision[];

  constructor(
    private readonly levels: readonly PlannerLevel[],
    private readonly plan: Decisions,
  ) {
    this.names = new Map(levels.flatMap((level) => [...relationNames(level)]));
    const isBelow = ({ rels }: JoinDecision): boolean =>
      plan.joins.some(({ outer, inner }) => rels.equals(outer) || rels.equals(inner));
    this.roots = plan.joins.filter((join) => !isBelow(join)).reverse();
  }

  advice(detail: Detail): Written {
    const targets = new Map<string, string[]>([...ADVICE_TAGS.keys()].map((tag) => [tag, []]));
    const add = (kind: string, method: Methods, target: string): void => {
      for (const [tag, demand] of ADVICE_TAGS)
        if (demand.kind === kind && 'methods' in demand && demand.methods === method) targets.get(tag)?.push(target);
    };
    const side = (rels: Relids): string =>
      targetText(rels.single ? this.nameOf(rels.single) : { members: this.namesOf(rels), hasSides: true });
    for (const { inner, method, semi } of detail === 'order' ? [] : this.plan.joins) {
      add('inner-side', method, side(inner));
      if (semi) targets.get(semi.isMadeDistinct ? 'SEMIJOIN_UNIQUE' : 'SEMIJOIN_NON_UNIQUE')?.push(side(semi.rels));
    }
    for (const [id, { method, indexes }] of detail === 'scans' ? this.plan.scans : []) {
      const index =
        method & (Method.indexScan | Method.indexOnlyScan) ? ` ${objectText({ name: indexes[0].name })}` : '';
      if (method !== 0) add('scan', method, targetText(this.nameOf(id)) + index);
    }
    const orders = this.roots.map(({ rels }) => `JOIN_ORDER${targetText(this.treeOf(rels))}`);
    const rest = [...targets].flatMap(([tag, list]) => (list.length > 0 ? `${tag}(${list.join(' ')})` : []));
    return { text: [...orders, ...rest].join(' ') };
  }

  /** With the comment's marks. */
  comment(detail: Detail): Written {
    const refused = this.whyNoComment();
    if (refused) return { refused };
    const words = (rels: Relids): string =>
      this.namesOf(rels)
        .map(({ alias }) => commentWord(alias))
        .join(' ');
    const pairs = (rels: Relids): string => {
      const join = this.joinOf(rels);
      return join ? `(${pairs(join.outer)} ${pairs(join.inner)})` : words(rels);
    };
    const hints = this.roots.map(({ rels }) => `Leading(${pairs(rels)})`);
    for (const { rels, method } of detail === 'order' ? [] : this.plan.joins)
      hints.push(`${keywordFor(JOIN_KEYWORDS, method)}(${words(rels)})`);
    for (const [id, { method, indexes }] of detail === 'scans' ? this.plan.scans : []) {
      if (method === 0) continue;
      const { alias, partition } = this.nameOf(id);
      const names = [partition?.name ?? alias, ...new Set(indexes.map(({ name }) => name))];
      hints.push(`${keywordFor(SCAN_KEYWORDS, method)}(${names.map(commentWord).join(' ')})`);
    }
    const body = [...new Set(hints)].join('\n    ');
    if (COMMENT_MARKS.test(body)) return { refused: 'a name in it would end the comment' };
    return { text: body && `/*+ ${body} */` };
  }

  private whyNoComment(): string | undefined {
    for (const { rels } of this.roots) {
      const aliases = this.namesOf(rels).map(({ alias }) => alias);
      const twin = aliases.find((alias, i) => aliases.indexOf(alias) < i);
      if (twin !== undefined) return `two of the joined relations are called ${twin}`;
    }
    const isWhole = ({ rels, outer, inner }: JoinDecision): boolean =>
      this.levels.some(({ graph }) => rels.isSubsetOf(graph.baseRels)) &&
      [outer, inner].every((side) => side.single !== 0 || this.joinOf(side));
    return this.plan.joins.every(isWhole) ? undefined : 'the plan joins partitions one by one, or leaves a join out';
  }

  private joinOf(rels: Relids): JoinDecision | undefined {
    return this.plan.joins.find((join) => join.rels.equals(rels));
  }

  private nameOf(id: number): RelationName {
    return this.names.get(id) as RelationName;
  }

  private namesOf(rels: Relids): RelationName[] {
    return rels.members().map((id) => this.nameOf(id));
  }

  /** A join that is made partition by partition, or is known to be empty, has no sides. */
  private treeOf(rels: Relids): RelationName | JoinGroup {
    const join = this.joinOf(rels);
    if (!join) return rels.single ? this.nameOf(rels.single) : { members: this.namesOf(rels), hasSides: false };
    const outer = this.treeOf(join.outer);
    const before = 'members' in outer && outer.hasSides ? outer.members : [outer];
    return { members: [...before, this.treeOf(join.inner)], hasSides: true };
  }
}
