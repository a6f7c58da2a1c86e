import { readHeader } from '../../sql/pasted/headers.js';
import { bareScript } from '../../sql/pasted/unwrap.js';
import { roleOf, type StatementRole, statementsIn } from '../../sql/split.js';
import type { Token } from '../../sql/tokens.js';
import { linesOf } from '../../support/edited-text.js';
import { fingerprintOf, nameFromText, spellingOf } from './names.js';
import type { PlacedSql, SetupStep, WorkloadStatement } from './workload.js';

/** A statement with the comments that belong to it. */
interface Piece {
  readonly start: number;
  readonly end: number;
  readonly tokens: readonly Token[];
  readonly role: StatementRole;
  readonly block: Block;
}

/** The text from one `-- name:` line to the next. The first has no name. */
interface Block {
  readonly name: string | null;
  readonly start: number;
}

const WEIGHT = /^[ \t]*--[ \t]*(?:calls|weight):[ \t]*(\d[\d,_]*(?:\.\d+)?)[ \t]*$/im;
const TRAILER = /[ \t;]*(?:--.*)?/y;

const isQuery = ({ role }: Piece): boolean => role !== 'setup' && role !== 'utility';

/** Blocks are found by lines, so that an open quote in one does not swallow the rest. */
function blocksOf(text: string): Block[] {
  const blocks: Block[] = [{ name: null, start: 0 }];
  let commentStart: number | null = null;
  for (const { text: line, start } of linesOf(text)) {
    if (/^\s*\/\*/.test(line)) commentStart = start;
    const name = readHeader(line, commentStart !== null)?.name;
    if (name !== undefined) blocks.push({ name, start: commentStart ?? start });
    if (line.includes('*/')) commentStart = null;
  }
  return blocks;
}

function* piecesOf(text: string, block: Block, blockEnd: number): Generator<Piece> {
  const sql = text.slice(block.start, blockEnd);
  let from = 0;
  for (const { tokens, end } of statementsIn(sql)) {
    const start = from + sql.slice(from, end).search(/[^\s;]/);
    TRAILER.lastIndex = end;
    from = end + TRAILER.exec(sql)![0].trimEnd().length;
    yield { start: block.start + start, end: block.start + from, tokens, role: roleOf(tokens), block };
  }
}

/** The name that a PREPARE gives or an EXECUTE runs. */
function preparedName({ tokens }: Piece, command: 'prepare' | 'execute'): string | undefined {
  const at = tokens.findIndex(({ text }) => /^(prepare|execute|select|insert|update|delete|merge|with)$/.test(text));
  return tokens[at]?.text === command ? tokens[at + 1]?.text : undefined;
}

/** For each EXECUTE, its PREPARE. */
function preparations(pieces: readonly Piece[]): Map<Piece, Piece> {
  const byName = new Map<string | undefined, Piece>();
  const found = new Map<Piece, Piece>();
  for (const piece of pieces) {
    const name = preparedName(piece, 'prepare');
    if (name !== undefined) byName.set(name, piece);
    const prepared = byName.get(preparedName(piece, 'execute'));
    if (prepared) found.set(piece, prepared);
  }
  return found;
}

function placer(file: string, text: string): (start: number, sql: string) => PlacedSql {
  const lines = linesOf(text);
  let line = 0;
  return (start, sql) => {
    while (lines[line].start > start) line--;
    while (lines[line].end < start) line++;
    return { sql, file, line: line + 1, column: start - lines[line].start + 1 };
  };
}

export interface QueryFile {
  /** A name may occur twice. */
  readonly statements: readonly WorkloadStatement[];
  /** The commands that have no plan and were passed over, such as `TRUNCATE`. */
  readonly passedOver: readonly string[];
}

/**
 * Reads a script, or a file of named statements as sqlc, aiosql, yesql, HugSQL and PgTyped keep them. Nothing is parsed
 * here, so a malformed statement becomes one like any other, and fails when it is planned.
 */
export function readQueryFile(file: string, given: string): QueryFile {
  const { text, variables } = bareScript(given);
  const place = placer(file, text);
  const blocks = blocksOf(text);
  const pieces = blocks.flatMap((block, i) => [...piecesOf(text, block, blocks[i + 1]?.start ?? text.length)]);
  const prepareOf = preparations(pieces);
  const executed = new Set(prepareOf.values());
  const blocksWithPlans = new Set(pieces.filter(isQuery).map(({ block }) => block));

  const statements: WorkloadStatement[] = [];
  const passedOver: string[] = [];
  let setup: readonly SetupStep[] = [];
  let hasOwnTables = false;
  let nextVariable = 0;
  for (const piece of pieces) {
    const { start, end, tokens, role, block } = piece;
    for (; variables[nextVariable]?.start < end; nextVariable++)
      setup = [...setup, place(variables[nextVariable].start, variables[nextVariable].text)];
    // The application runs a named command when it chooses, and not before the statements that follow in the file.
    if (role === 'utility' || (block.name !== null && !blocksWithPlans.has(block))) {
      passedOver.push(tokens[0].text.toUpperCase());
      continue;
    }
    const own = text.slice(start, end);
    if (isQuery(piece) && !executed.has(piece)) {
      const prepare = prepareOf.get(piece);
      const allTokens = prepare ? [...prepare.tokens, ...tokens] : tokens;
      const fingerprint = fingerprintOf(spellingOf(allTokens));
      const gap = prepare
        ? text
            .slice(prepare.end, start)
            .replace(/.+(?=[\r\n])/g, '')
            .replace(/./g, ' ')
        : '';
      statements.push({
        ...(prepare ? place(prepare.start, text.slice(prepare.start, prepare.end) + gap + own) : place(start, own)),
        name: block.name ?? nameFromText(allTokens, fingerprint),
        origin: block.name === null ? 'unnamed' : 'named',
        fingerprint,
        weight: Number(WEIGHT.exec(own)?.[1].replace(/[,_]/g, '') ?? 1),
        setup,
      });
    }
    hasOwnTables ||= tokens[0].text === 'create';
    const leavesRows = role === 'both' || (hasOwnTables && tokens[0].text === 'insert');
    if (role === 'setup' || (leavesRows && block.name === null))
      setup = [...setup, { ...place(start, own), isPlanned: role !== 'setup' }];
  }
  if (statements.length === 1 && statements[0].origin === 'unnamed')
    statements[0] = { ...statements[0], name: file.replace(/^.*[\\/]|\.\w+$/g, '') };
  return { statements, passedOver };
}
