import { Cursor } from '../../sql/ddl/cursor.js';
import { type Block, type Branch, readBlock, type Step } from '../../sql/ddl/plpgsql.js';
import { splitStatements } from '../../sql/ddl/statements.js';
import type { Call } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import { qualified } from '../binding/names.js';
import { subjectsOf } from '../doubts.js';
import { StateError } from '../errors.js';
import type { Routine } from '../objects.js';
import type { Session } from '../session.js';
import { mayChangeSchema, runsDdl } from './effects.js';
import { type Environment, runQuery, valueOf } from './evaluate.js';
import { series } from './functions.js';
import { attempt, type Row, type Value } from './values.js';
import { Variables } from './variables.js';

// Follows the DDL in DO blocks and in the functions that a migration calls (pl_exec.c).

export interface ProceduralSession extends Session {
  /** Follows one SQL statement. */
  run(cursor: Cursor): void;
  /** Says where in the file the statement at hand is. */
  moveTo(offset: number): void;
  /** Counts a step of a loop or a call. False once there have been too many. */
  spend(): boolean;
}

/** How a step ends, if not by going on to the next. */
type Jump = 'return' | 'exit' | 'continue' | undefined;

const MAX_CALL_DEPTH = 20;
const HANDLERS = {
  missing: /\b(others|undefined_\w+|invalid_schema_name|invalid_parameter_value)\b|'42(P01|703|704|883)'/i,
  duplicate: /\b(others|duplicate_\w+|invalid_table_definition|unique_violation)\b|'42(P07|P06|P16|701|710|723)'/i,
  'in use': /\b(others|dependent_objects_still_exist)\b|'2BP01'/i,
};

const TAKEN_TO_RUN = 'only a server can tell whether this DDL runs, and it is taken to';

/** The variables after INTO. */
function readTargets(cursor: Cursor): string[] {
  const names: string[] = [];
  while (names.length === 0 ? cursor.take('into strict', 'into') : cursor.take(','))
    names.push(cursor.qualifiedName().name);
  return names;
}

export class Interpreter implements Environment {
  readonly variables = new Variables();
  /** Whether a RETURN may have been reached, under a condition that is not known. */
  private mayHaveReturned = false;
  private result: Value | undefined = null;

  constructor(
    private readonly session: ProceduralSession,
    /** Whether offsets in the steps are offsets in the file. */
    private readonly isInFile: boolean,
    private readonly depth = 0,
  ) {}

  get db(): Session['db'] {
    return this.session.db;
  }

  readonly call: Environment['call'] = (call: Call, args) => {
    const routines = this.db.findRoutines(qualified(call));
    const routine = routines.find(({ facts }) => facts.arguments.length === call.args.length) ?? routines[0];
    if (!routine) return undefined;
    const values = args();
    const inner = new Interpreter(this.session, false, this.depth + 1);
    return { result: inner.runRoutine(routine, values, call.argumentNames) };
  };

  private runRoutine(
    routine: Routine,
    args: readonly (Value | undefined)[],
    named: readonly string[],
  ): Value | undefined {
    const { source, facts } = routine;
    if (!source || !/^(plpg)?sql$/.test(source.language) || this.depth > MAX_CALL_DEPTH || !this.session.spend()) {
      if (source && runsDdl(this.db, source.text))
        this.doubt(`the DDL in ${routine.kind} "${routine.name}" is not followed`, source.text);
      return undefined;
    }
    const names = (facts.argument_names ?? []) as string[];
    const positional = args.length - named.length;
    facts.arguments.forEach((_, i) => {
      const position = i < positional ? i : named.includes(names[i]) ? positional + named.indexOf(names[i]) : -1;
      const fallback = facts.defaults?.[i - facts.arguments.length + facts.defaults.length];
      const value = position >= 0 ? args[position] : fallback && valueOf(this, fallback.render());
      for (const name of [names[i], `$${i + 1}`]) this.variables.set(name, value);
    });
    if (source.language === 'plpgsql') this.runBody(Cursor.over(source.text));
    else {
      for (const tokens of splitStatements(source.text)) this.sql(new Cursor(source.text, tokens));
      this.result =
        facts.body && typeof facts.body === 'string' && !runsDdl(this.db, facts.body)
          ? valueOf(this, `(${facts.body})`)
          : undefined;
    }
    return this.result;
  }

  runBody(cursor: Cursor): void {
    const text = cursor.done ? '' : cursor.text();
    let block: Block;
    try {
      block = readBlock(cursor);
    } catch (error) {
      if (!(error instanceof SqlError)) throw error;
      this.result = undefined;
      return runsDdl(this.db, text) ? this.doubt(`this block cannot be read (${error.message})`, text) : undefined;
    }
    this.block(block);
  }

  private assign(name: string, expression: string | undefined): void {
    this.variables.assign(name, expression === undefined ? undefined : valueOf(this, expression), expression);
  }

  private doubt(message: string, ddl: string): void {
    this.session.cannotFollow(message, subjectsOf(this.db, ddl, this.variables.valuesIn(ddl)));
  }

  private block({ variables, steps, handlers }: Block): Jump {
    for (const { name, value } of variables) this.assign(name, value);
    // A single change fails before it changes anything, so the hundreds that some tools write need no undoing.
    const [first] = steps;
    const isLone =
      steps.length === 1 &&
      first.kind === 'simple' &&
      (first.cursor.sees('create') || (first.cursor.copy().items().length === 1 && first.cursor.sees('alter')));
    const undo = handlers.length > 0 && !isLone ? this.db.checkpoint() : undefined;
    try {
      return this.steps(steps);
    } catch (error) {
      const handler =
        error instanceof StateError && handlers.find(({ conditions }) => HANDLERS[error.problem].test(conditions));
      if (!handler) throw error;
      undo?.();
      return this.steps(handler.steps);
    }
  }

  private steps(steps: readonly Step[]): Jump {
    for (const step of steps) {
      if (this.isInFile && step.kind !== 'block') this.session.moveTo(step.at);
      const jump =
        step.kind === 'block'
          ? this.block(step)
          : step.kind === 'choice'
            ? this.choice(step.branches)
            : step.kind === 'loop'
              ? this.loop(step.header.copy(), step.steps)
              : this.simple(step.cursor.copy());
      if (jump) return jump;
    }
    return undefined;
  }

  private simpleSteps(steps: readonly Step[]): Cursor[] {
    return steps.flatMap((step) => {
      if (step.kind === 'simple') return step.cursor.copy();
      return this.simpleSteps(step.kind === 'choice' ? step.branches.flatMap((branch) => branch.steps) : step.steps);
    });
  }

  /** For steps that may or may not run: what they assign is no longer known. Returns the DDL among them. */
  private passOver(steps: readonly Step[]): string {
    const ddl: string[] = [];
    for (const cursor of this.simpleSteps(steps).filter(({ done }) => !done)) {
      const text = cursor.text();
      if (cursor.sees('return')) [this.result, this.mayHaveReturned] = [undefined, true];
      const dynamic = cursor.take('execute') && this.variables.spelledOut(cursor.text());
      if (dynamic ? mayChangeSchema(dynamic) : runsDdl(this.db, text)) ddl.push(dynamic ?? text);
      this.variables.forgetAssigned(text);
    }
    return ddl.join(';\n');
  }

  private run(cursor: Cursor): void {
    if (this.mayHaveReturned && runsDdl(this.db, cursor.text())) this.doubt(TAKEN_TO_RUN, cursor.text());
    this.session.run(cursor);
  }

  private choice(branches: readonly Branch[]): Jump {
    for (const [i, { condition, steps }] of branches.entries()) {
      const holds = condition === undefined || valueOf(this, condition);
      if (holds === true) return this.steps(steps);
      if (holds !== undefined) continue;
      // The migration did run, so a branch that only stops it was not taken.
      if (steps.some((step) => step.kind === 'simple' && /^raise\s+(exception|'|using)/i.test(step.cursor.text())))
        continue;
      const ddl = branches.slice(i).map((branch) => this.passOver(branch.steps));
      if (!ddl.some(Boolean)) return undefined;
      this.doubt(TAKEN_TO_RUN, ddl.join(';\n'));
      return this.steps(branches[i + ddl.findIndex(Boolean)].steps);
    }
    return undefined;
  }

  /** From after FOR or FOREACH: the values that the variables take in turn. */
  private iterations(header: Cursor): readonly (Value | Row)[] | undefined {
    if (header.take('array')) {
      const items = valueOf(this, header.text());
      return Array.isArray(items) ? items : undefined;
    }
    const range = /^([^']*?)\.\.([^']*)$/.exec(header.text());
    if (range) return attempt(() => series(valueOf(this, range[1]) ?? null, valueOf(this, range[2]) ?? null));
    const query = header.take('execute') ? valueOf(this, header.text()) : header.text();
    return typeof query === 'string' ? attempt(() => runQuery(this, query)) : undefined;
  }

  private loop(header: Cursor, steps: readonly Step[]): Jump {
    const names =
      header.take('for', 'foreach') &&
      header
        .until('in')
        .items()
        .map((item) => item.name());
    header.take('in', 'while');
    const items = names && this.iterations(header);
    for (let i = 0; ; i++) {
      const goesOn = names ? items && i < items.length : header.done || valueOf(this, header.text());
      if (goesOn === undefined || !this.session.spend()) break;
      if (!goesOn) return undefined;
      if (names && items) this.variables.receive(names, items[i]);
      const jump = this.steps(steps);
      if (jump === 'return' || jump === 'exit') return jump === 'exit' ? undefined : jump;
    }
    const ddl = this.passOver(steps);
    if (ddl) this.doubt('the DDL in this loop is not followed', ddl);
    return undefined;
  }

  private simple(cursor: Cursor): Jump {
    const jump = cursor.take('return next', 'return query', 'return', 'exit', 'continue');
    if (jump?.startsWith('return')) {
      if (this.result === null)
        this.result = jump !== 'return' ? undefined : cursor.done ? null : valueOf(this, cursor.text());
      return jump === 'return' ? jump : undefined;
    }
    if (jump) {
      cursor.until('when');
      // A loop whose end is not known is left, as it must be at some time.
      const holds = !cursor.take('when') || valueOf(this, cursor.text());
      return (holds ?? jump === 'exit') ? (jump as Jump) : undefined;
    }
    if (
      cursor.done ||
      cursor.take('raise', 'null', 'assert', 'get', 'open', 'fetch', 'move', 'close', 'commit', 'rollback')
    )
      return undefined;
    const target = cursor.copy();
    const name = target.until(': =', '=').peek()?.text ?? '';
    if (this.variables.has(name) && target.take(': =', '=')) this.assign(name, target.text());
    else if (cursor.take('execute')) this.execute(cursor);
    else this.sql(cursor);
    return undefined;
  }

  private execute(cursor: Cursor): void {
    const expression = cursor.until('into', 'using').text();
    this.variables.receive(readTargets(cursor), undefined);
    const [sql, hint] = [valueOf(this, expression), this.variables.spelledOut(expression)];
    if (typeof sql === 'string') for (const tokens of splitStatements(sql)) this.run(new Cursor(sql, tokens));
    else if (sql !== null && mayChangeSchema(hint))
      this.doubt('the DDL that this EXECUTE puts together is not followed', hint);
  }

  private sql(cursor: Cursor): void {
    this.variables.set('found', undefined);
    const command = cursor.take('perform', 'select', 'call');
    if (!command && /^(create|alter|drop|set|do|grant|revoke)$/.test(cursor.peek()?.text ?? ''))
      return this.run(cursor);
    const before = cursor.until('into');
    const names = readTargets(cursor);
    const rows =
      command && this.query(`SELECT ${[before, cursor].map((part) => (part.done ? '' : part.text())).join(' ')}`);
    this.variables.receive(names, rows && (rows[0] ?? null));
    this.variables.set('found', rows && rows.length > 0);
  }

  /** Runs a SELECT, with the functions that it calls. */
  query(sql: string): Row[] | undefined {
    let hasCalled = false;
    const call: Environment['call'] = (syntax, args) => {
      const outcome = this.call(syntax, args);
      hasCalled ||= outcome !== undefined;
      return outcome;
    };
    const rows = attempt(() => runQuery({ db: this.db, variables: this.variables, call }, sql));
    if (!hasCalled && rows?.length !== 0 && runsDdl(this.db, sql))
      this.doubt('the DDL that this call runs is not followed', sql);
    return rows;
  }
}
