// The language of pg_plan_advice (pgpa_parser.y). Each target of a tag is a hint of its own.
import {
  ANY_SCAN,
  type Demand,
  type Hint,
  type HintSet,
  type JoinGroup,
  Method,
  namesIn,
  type ObjectName,
  type RelationName,
} from '../../query/hints.js';
import { PgplanError } from '../../support/errors.js';
import { quoteIdentifier } from '../../support/identifiers.js';
import { didYouMean } from '../../support/suggest.js';

const scan = (methods: number): Demand => ({ kind: 'scan', methods, indexes: [] });

/** All but JOIN_ORDER. */
export const ADVICE_TAGS: ReadonlyMap<string, Demand> = new Map<string, Demand>([
  ['MERGE_JOIN_PLAIN', { kind: 'inner-side', methods: Method.plainMerge }],
  ['MERGE_JOIN_MATERIALIZE', { kind: 'inner-side', methods: Method.materializedMerge }],
  ['NESTED_LOOP_PLAIN', { kind: 'inner-side', methods: Method.plainLoop }],
  ['NESTED_LOOP_MATERIALIZE', { kind: 'inner-side', methods: Method.materializedLoop }],
  ['NESTED_LOOP_MEMOIZE', { kind: 'inner-side', methods: Method.memoizedLoop }],
  ['HASH_JOIN', { kind: 'inner-side', methods: Method.hashJoin }],
  ['FOREIGN_JOIN', { kind: 'void', reason: 'pgplan does not push joins down to a foreign server' }],
  ['SEQ_SCAN', scan(Method.seqScan)],
  ['INDEX_SCAN', scan(Method.indexScan)],
  ['INDEX_ONLY_SCAN', scan(Method.indexOnlyScan)],
  ['BITMAP_HEAP_SCAN', scan(Method.bitmapScan)],
  ['TID_SCAN', scan(Method.tidScan)],
  ['DO_NOT_SCAN', { kind: 'scan', methods: ANY_SCAN | Method.append, isBan: true, indexes: [] }],
  ['SEMIJOIN_UNIQUE', { kind: 'semi-join', makesDistinct: true }],
  ['SEMIJOIN_NON_UNIQUE', { kind: 'semi-join', makesDistinct: false }],
  ['PARTITIONWISE', { kind: 'partitionwise' }],
  ['GATHER', { kind: 'gather', methods: Method.gather }],
  ['GATHER_MERGE', { kind: 'gather', methods: Method.gatherMerge }],
  ['NO_GATHER', { kind: 'gather', methods: Method.serial }],
]);

const ADVICE_TAG_NAMES = ['JOIN_ORDER', ...ADVICE_TAGS.keys()];

export const MOST_NESTING = 500;

const TOKEN = /\s+|\/\*[^]*?\*\/|([A-Za-z_\u0080-\uffff][\w$\u0080-\uffff]*|"(?:[^"]|"")+"|\d+|[^])/g;

export function objectText({ schema, name }: ObjectName): string {
  return [schema ?? [], name].flat().map(quoteIdentifier).join('.');
}

/** As pg_plan_advice spells it. */
export function targetText(target: RelationName | JoinGroup): string {
  if ('members' in target) {
    const members = target.members.map(targetText).join(' ');
    return target.hasSides ? `(${members})` : `{${members}}`;
  }
  const { alias, occurrence = 1, partition, plan } = target;
  return [
    quoteIdentifier(alias),
    occurrence > 1 ? `#${occurrence}` : '',
    partition ? `/${objectText(partition)}` : '',
    plan === undefined ? '' : `@${quoteIdentifier(plan)}`,
  ].join('');
}

class AdviceReader {
  private readonly tokens: readonly string[];
  private at = 0;

  constructor(text: string) {
    this.tokens = [...text.matchAll(TOKEN)].flatMap(([, token]) => token ?? []);
  }

  read(): Hint[] {
    const hints: Hint[] = [];
    while (this.at < this.tokens.length) {
      const tag = this.tokens[this.at].toUpperCase();
      if (!ADVICE_TAG_NAMES.includes(tag)) throw this.error('a tag', didYouMean(tag, ADVICE_TAG_NAMES));
      this.at++;
      this.expect('(');
      const demand = ADVICE_TAGS.get(tag);
      if (demand) while (!this.take(')')) hints.push(this.target(tag, demand));
      else hints.push(this.joinOrder());
    }
    return hints;
  }

  private joinOrder(): Hint {
    const order = this.orderedGroup(0);
    return { kind: 'order', order, text: `JOIN_ORDER${targetText(order)}`, relations: namesIn(order) };
  }

  private orderedGroup(depth: number): JoinGroup {
    if (depth > MOST_NESTING) throw this.error('fewer parentheses');
    if (this.tokens[this.at] === ')') throw this.error('a relation');
    const members: JoinGroup['members'][number][] = [];
    while (!this.take(')')) {
      if (this.take('(')) members.push(this.orderedGroup(depth + 1));
      else members.push(this.take('{') ? { members: this.namesUntil('}'), hasSides: false } : this.relation());
    }
    return { members, hasSides: true };
  }

  private target(tag: string, demand: Demand): Hint {
    const takesLists = demand.kind !== 'scan' && tag !== 'NO_GATHER';
    const target = takesLists && this.take('(') ? { members: this.namesUntil(')'), hasSides: true } : this.relation();
    const relations = namesIn(target);
    if (demand.kind !== 'scan' || !tag.startsWith('INDEX_'))
      return { ...demand, relations, text: `${tag}(${targetText(target)})` };
    const index = this.object('an index');
    return { ...demand, indexes: [index], relations, text: `${tag}(${targetText(target)} ${objectText(index)})` };
  }

  private namesUntil(close: string): RelationName[] {
    const names: RelationName[] = [];
    while (!this.take(close)) names.push(this.relation());
    return names;
  }

  private relation(): RelationName {
    return {
      alias: this.identifier('a relation'),
      occurrence: this.take('#') ? this.occurrence() : 1,
      partition: this.take('/') ? this.partition() : undefined,
      plan: this.take('@') ? this.identifier("a subquery's name") : undefined,
    };
  }

  private occurrence(): number {
    const number = Number(this.tokens[this.at]);
    if (!(number >= 1 && number < 2 ** 31)) throw this.error('a number from 1');
    this.at++;
    return number;
  }

  private partition(): ObjectName {
    const partition = this.object('a partition');
    if (partition.schema === undefined)
      throw this.error('"."', 'A partition is named with its schema: alias/schema.name.');
    return partition;
  }

  private object(what: string): ObjectName {
    const name = this.identifier(what);
    return this.take('.') ? { schema: name, name: this.identifier(what) } : { name };
  }

  private identifier(what: string): string {
    const token = this.tokens[this.at] ?? '';
    if (!/^(".|[A-Za-z_\u0080-\uffff])/s.test(token)) throw this.error(what);
    this.at++;
    return token[0] === '"'
      ? token.slice(1, -1).replaceAll('""', '"')
      : token.replace(/[A-Z]/g, (c) => c.toLowerCase());
  }

  private take(token: string): boolean {
    if (this.tokens[this.at] !== token) return false;
    this.at++;
    return true;
  }

  private expect(token: string): void {
    if (!this.take(token)) throw this.error(`"${token}"`);
  }

  private error(expected: string, hint?: string): PgplanError {
    const place = this.at < this.tokens.length ? `"${this.tokens[this.at]}"` : 'the end';
    return new PgplanError('setting', `could not parse the plan advice: expected ${expected} at ${place}`, hint);
  }
}

/** Malformed advice is an error, as it is to the server's SET. */
export function readAdvice(text: string): HintSet {
  return { extension: 'pg_plan_advice', hints: new AdviceReader(text).read() };
}
