import type { Command } from 'commander';
import { formatCatalog } from '../catalog/format-document.js';
import { PgplanError } from '../support/errors.js';
import { takeSnapshot } from '../tools/snapshot/snapshot.js';
import { writeFileAtomically } from './files.js';
import { durationArgument, repeated } from './options.js';
import { printNotice, printResult, printWarning } from './terminal.js';

interface SnapshotFlags {
  readonly dbname?: string;
  readonly output?: string;
  readonly schema?: readonly string[];
  readonly table?: readonly string[];
  readonly values: boolean;
  readonly timeout?: number;
}

const HELP = `
It runs one read-only transaction and scans no table. The role needs only SELECT.
What the connection leaves out comes from PGHOST, PGUSER, PGPASSWORD and the rest, and from ~/.pgpass,
~/.pg_service.conf and ~/.postgresql, as for psql.

Examples:
  pgplan snapshot postgresql://reader@db.example.com/shop -o stats.json
  pgplan snapshot shop --schema public --table 'order*' -o stats.json
  pgplan snapshot "host=db.example.com dbname=shop sslmode=require" --no-values -o stats.json`;

export function configure(command: Command): void {
  command
    .description("Write a database's schema and statistics to a catalog file.")
    .argument('[connection]', 'a URL, keyword=value pairs or a database name, as for psql')
    .option('-d, --dbname <connection>', 'the same, as an option')
    .option('-o, --output <file>', 'where to write; default: standard output')
    .option('-n, --schema <pattern>', 'only these schemas; repeatable, with * as a wildcard', repeated(String))
    .option('-t, --table <pattern>', 'only these tables and views; repeatable, with * as a wildcard', repeated(String))
    .option('--no-values', 'leave out every value sampled from the rows, at a cost in accuracy')
    .option('--timeout <time>', 'for each statement: 500ms, 10s, 2min; default: 1min', durationArgument)
    .addHelpText('after', HELP)
    .action(run);
}

async function run(
  connection: string | undefined,
  { dbname, output, schema, table, values, timeout }: SnapshotFlags,
): Promise<void> {
  if (connection !== undefined && dbname !== undefined)
    throw new PgplanError('input', 'give the connection once: as an argument, or with --dbname');
  const { document, warnings } = await takeSnapshot({
    connection: connection ?? dbname,
    schemas: schema,
    tables: table,
    values,
    timeoutMs: timeout,
  });
  const text = formatCatalog(document);
  if (output === undefined || output === '-') printResult(text.trimEnd());
  else writeFileAtomically(output, text);
  for (const warning of warnings) printWarning(warning);
  const { length } = document.tables;
  const privacy = values
    ? 'The statistics hold real values from your rows; --no-values leaves them out.'
    : 'It holds the schema, counts and frequencies, and no value from your rows.';
  printNotice(`wrote a catalog of ${length} ${length === 1 ? 'table' : 'tables'}. ${privacy}`);
}
