import { type Binds, readLoggedParameters } from './binds.js';

// The messages in which the server logs a statement: those of tcop/postgres.c and of auto_explain.

/** One message with its attachments, whatever the log's format. */
export interface LogMessage {
  readonly message: string;
  readonly detail?: string;
  readonly context?: string;
  readonly statement?: string;
}

export interface LoggedSql {
  /** It may hold several statements. */
  readonly sql: string;
  /** Null if the log hides a value. */
  readonly binds: Binds | null;
  readonly ms: number;
  /** One call can be logged in several of these ways. `mentioned` is beside an error, or in a step before the run. */
  readonly how: 'run' | 'explained' | 'timed-out' | 'mentioned';
}

const OPENING =
  /^(?:[\dA-Z]{5}: )?(?:duration: ([\d.]+) ms\s+)?(statement|plan|(?:execute|parse|bind) [^:\n]*(?::\S[^:\n]*)*):\s/;
const PARAMETERS = /^(?:.*with )?parameters: (\$1 = [^]*)/im;
const TEXT_PLAN = /Query Text: ([^]*?)\r?\n\s*(?:Query Parameters: ([^]*?)\r?\n\s*)?[^\n]* {2}\(cost=\d/;
const JSON_FIELD = /"Query (?:Text|Parameters)": ("[^"\\\n]*(?:\\["\\/bfnrtu][^"\\\n]*)*")/g;

function bindsIn(text = ''): Binds {
  return readLoggedParameters(PARAMETERS.exec(text)?.[1] ?? '');
}

function explained(plan: string, ms: number): LoggedSql | null {
  const [sql, parameters = ''] =
    TEXT_PLAN.exec(plan)?.slice(1) ?? Array.from(plan.matchAll(JSON_FIELD), ([, json]) => JSON.parse(json) as string);
  return sql === undefined ? null : { sql, binds: readLoggedParameters(parameters), ms, how: 'explained' };
}

export function loggedSql({ message, detail, context, statement }: LogMessage): LoggedSql | null {
  const [opening, duration = '0', step] = OPENING.exec(message) ?? [];
  const ms = Number(duration);
  if (opening === undefined) {
    const how = message.includes('due to statement timeout') ? 'timed-out' : 'mentioned';
    return statement ? { sql: statement, binds: bindsIn(context), ms: how === 'timed-out' ? Infinity : 0, how } : null;
  }
  const text = message.slice(opening.length);
  if (step === 'plan') return explained(text, ms);
  const sql = detail?.startsWith('prepare: ') ? `${detail.slice('prepare: '.length)}\n;${text}` : text;
  return { sql, binds: bindsIn(detail), ms, how: /^(parse|bind|execute fetch from) /.test(step) ? 'mentioned' : 'run' };
}
