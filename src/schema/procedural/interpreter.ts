import { Cursor } from '../../sql/ddl/cursor.js';
import { type Block, type Branch, readBlock, type Step } from '../../sql/ddl/plpgsql.js';
import { splitStatements } from '../../sql/ddl/statements.js';
import type { Call } from '../../sql/syntax.js';
import { SqlError } from '../../support/errors.js';
import { qualified } from '../binding/names.js';
import { StateError } from '../errors.js';
import type { Routine } from '../objects.js';
import type { Session } from '../session.js';
import { mayChangeSchema, runsDdl } from './effects.js';
import { type Environment, runQuery, valueOf } from './evaluate.js';
import { series } from './functions.js';
import { attempt, type Row, type Value } from './values.js';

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

export class Interpreter implements Environment {
  readonly variables = new Map<string, Value | Row | undefined>();
  /** For each variable, the expressions that its value was made of, which hint at what an EXECUTE of it does. */
  private readonly sources = new Map<string, string>();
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
    const values = attempt(args);
    const inner = new Interpreter(this.session, false, this.depth + 1);
    return { result: inner.runRoutine(routine, values, call.argumentNames) };
  };

  private runRoutine(
    routine: Routine,
    args: readonly Value[] | undefined,
    named: readonly string[],
  ): Value | undefined {
    const { source, facts } = routine;
    if (!source || !/^(plpg)?sql$/.test(source.language) || this.depth > MAX_CALL_DEPTH || !this.session.spend()) {
      if (source && runsDdl(this.db, source.text))
        this.session.cannotFollow(`the DDL in ${routine.kind} "${routine.name}" is not followed`);
      return undefined;
    }
    const names = (facts.argument_names ?? []) as string[];
    const positional = (args?.length ?? 0) - named.length;
    facts.arguments.forEach((_, i) => {
      const position = i < positional ? i : named.includes(names[i]) ? positional + named.indexOf(names[i]) : -1;
      const fallback = facts.defaults?.[i - facts.arguments.length + facts.defaults.length];
      const value = args && (position >= 0 ? args[position] : fallback && valueOf(this, fallback.render()));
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
      return runsDdl(this.db, text)
        ? this.session.cannotFollow(`this block cannot be read (${error.message})`)
        : undefined;
    }
    this.block(block);
  }

  private assign(name: string, expression: string | undefined): void {
    const earlier = expression?.includes(name) ? this.sources.get(name) : '';
    this.variables.set(name, expression === undefined ? undefined : valueOf(this, expression));
    this.sources.set(name, `${earlier} ${expression ?? ''}`.slice(0, 1000));
  }

  private block({ variables, steps, handlers }: Block): Jump {
    for (const { name, value } of variables) this.assign(name, value);
    // A statement fails before it changes anything, so a lone one needs no undoing.
    const isLone = steps.length === 1 && steps[0].kind === 'simple';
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

  /** For steps that may or may not run. What they assign is no longer known. */
  private passOver(steps: readonly Step[]): { readonly hasDdl: boolean } {
    let hasDdl = false;
    for (const cursor of this.simpleSteps(steps).filter(({ done }) => !done)) {
      const text = cursor.text();
      if (cursor.sees('return')) this.result = undefined;
      hasDdl ||= cursor.take('execute') ? mayChangeSchema(this.hintAt(cursor.text())) : runsDdl(this.db, text);
      for (const name of this.variables.keys()) {
        if (!text.toLowerCase().startsWith(name) && !/\binto\b/i.test(text)) continue;
        this.variables.set(name, undefined);
        if (text.toLowerCase().startsWith(name))
          this.sources.set(name, `${this.sources.get(name) ?? ''} ${text.slice(name.length)}`.slice(0, 1000));
      }
    }
    return { hasDdl };
  }

  private hintAt(expression: string): string {
    return expression.includes("'") || expression.includes('$')
      ? expression
      : (this.sources.get(expression.trim().toLowerCase()) ?? '');
  }

  private choice(branches: readonly Branch[]): Jump {
    for (const [i, { condition, steps }] of branches.entries()) {
      const holds = condition === undefined || valueOf(this, condition);
      if (holds === true) return this.steps(steps);
      if (holds !== undefined) continue;
      // The migration did run, so a branch that only stops it was not taken.
      if (steps.some((step) => step.kind === 'simple' && /^raise\s+(exception|'|using)/i.test(step.cursor.text())))
        continue;
      const changing = branches.slice(i).filter((branch) => this.passOver(branch.steps).hasDdl);
      if (changing.length === 0) return undefined;
      this.session.cannotFollow('only a server can tell whether this condition holds, so its DDL is taken to run');
      return this.steps(changing[0].steps);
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

  private receive(names: readonly string[], value: Value | Row | undefined): void {
    const values = names.length > 1 && value ? Object.values(value as Row) : [value];
    names.forEach((name, i) => this.variables.set(name, values[i]));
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
      if (names && items) this.receive(names, items[i]);
      const jump = this.steps(steps);
      if (jump === 'return' || jump === 'exit') return jump === 'exit' ? undefined : jump;
    }
    if (this.passOver(steps).hasDdl) this.session.cannotFollow('the DDL in this loop is not followed');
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
    if (cursor.take('into'))
      this.receive(
        cursor
          .until('using')
          .items()
          .map((item) => (item.take('strict'), item.name())),
        undefined,
      );
    const sql = valueOf(this, expression);
    if (typeof sql === 'string') for (const tokens of splitStatements(sql)) this.session.run(new Cursor(sql, tokens));
    else if (sql !== null && mayChangeSchema(this.hintAt(expression)))
      this.session.cannotFollow('the DDL that this EXECUTE puts together is not followed');
  }

  private sql(cursor: Cursor): void {
    this.variables.set('found', undefined);
    const command = cursor.take('perform', 'select', 'call');
    if (!command && /^(create|alter|drop|set|do)$/.test(cursor.peek()?.text ?? '')) return this.session.run(cursor);
    const before = cursor.until('into');
    const names: string[] = [];
    if (cursor.take('into strict', 'into')) {
      do names.push(cursor.qualifiedName().name);
      while (cursor.take(','));
    }
    const rows =
      command && this.query(`SELECT ${[before, cursor].map((part) => (part.done ? '' : part.text())).join(' ')}`);
    this.receive(names, rows && (rows[0] ?? null));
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
      this.session.cannotFollow('the DDL that this call runs is not followed');
    return rows;
  }
}
