import fs from 'node:fs';
import path from 'node:path';
import type { Command } from 'commander';
import type { Catalog } from '../catalog/catalog.js';
import { describeError } from '../support/describe-error.js';
import { PgplanError } from '../support/errors.js';
import { type CheckOptions, checkSql } from '../tools/check/check.js';
import { outcomesToJunit } from '../tools/check/junit.js';
import { countOutcomes, type FileOutcome, outcomeDetails } from '../tools/check/outcome.js';
import { DEFAULT_RULES, OPTIONAL_RULES, type OptionalRule, readRuleOptions } from '../tools/check/rules.js';
import { readCatalog } from './catalog-input.js';
import { fileError, readTextFile, writeFileAtomically } from './files.js';
import { parseJsonFile } from './json-file.js';
import {
  addPlanningOptions,
  formatOption,
  numberArgument,
  planOptionsOf,
  type PlanningFlags,
  searchOption,
} from './options.js';
import { ExitCode, painterFor, printResult, printWarning } from './terminal.js';

interface CheckFlags extends PlanningFlags {
  readonly update?: boolean;
  readonly tolerance: number;
  readonly failOn?: readonly OptionalRule[];
  readonly largeTableRows: number;
  readonly format: 'text' | 'json' | 'junit';
}

const BASELINE_SUFFIX = '.plan.json';

const HELP = `
Rules for --fail-on:
  shape         the tree of nodes, tables and indexes changed
  whole-scan    a large table is newly read from end to end
  search-limit  the query newly crosses a collapse limit or geqo_threshold

Exit code: 0 all passed, 1 a check failed, 2 a file could not be checked.

Examples:
  pgplan check queries --catalog stats.json --update
  pgplan check queries --catalog stats.json --tolerance 25 --fail-on whole-scan,search-limit
  pgplan check queries/*.sql --catalog stats.json --format junit > plans.xml`;

export function configure(command: Command): void {
  command
    .description(`Compare the plans of SQL files with the baselines beside them (NAME${BASELINE_SUFFIX}).`)
    .argument('<files...>', 'SQL files, or folders to search for *.sql')
    .option('-u, --update', 'write the baselines instead of checking them')
    .option('--tolerance <percent>', 'how far the cost may rise', percentArgument, DEFAULT_RULES.tolerancePercent)
    .option('--fail-on <rules>', `also fail on: ${OPTIONAL_RULES.join(', ')}`, ruleList)
    .option('--large-table-rows <rows>', 'what whole-scan calls large', numberArgument, DEFAULT_RULES.largeTableRows)
    .addOption(formatOption('text', 'json', 'junit'))
    .addOption(searchOption());
  addPlanningOptions(command).addHelpText('after', HELP).action(run);
}

function percentArgument(text: string): number {
  return numberArgument(text.replace(/%$/, ''));
}

function ruleList(text: string, earlier: readonly string[] = []): string[] {
  return [...earlier, ...text.split(',').map((rule) => rule.trim())];
}

function sqlFilesIn(folder: string): string[] {
  try {
    const names = fs.readdirSync(folder, { recursive: true, encoding: 'utf8' }).filter((name) => /\.sql$/i.test(name));
    return names.sort().map((name) => path.join(folder, name));
  } catch (error) {
    throw fileError('read', folder, error);
  }
}

/** A pattern such as `queries/*` also matches the baselines, and perhaps the catalog. */
function queryFiles(given: readonly string[], catalogFile: string): string[] {
  const files = given.flatMap((name) =>
    fs.existsSync(name) && fs.statSync(name).isDirectory() ? sqlFilesIn(name) : name,
  );
  const isQuery = (file: string): boolean => !file.endsWith(BASELINE_SUFFIX) && path.relative(file, catalogFile) !== '';
  const queries = [...new Set(files.filter(isQuery))];
  if (queries.length === 0) throw new PgplanError('input', `no SQL files in ${given.join(', ')}`);
  return queries;
}

function updateBaseline(file: string, text: string): FileOutcome['status'] {
  if (fs.existsSync(file) && fs.readFileSync(file, 'utf8').replaceAll('\r\n', '\n') === text) return 'unchanged';
  writeFileAtomically(file, text);
  return 'written';
}

function checkFile(file: string, catalog: Catalog, options: CheckOptions, update: boolean): FileOutcome {
  const baselineFile = file.replace(/\.sql$/i, '') + BASELINE_SUFFIX;
  try {
    const sql = readTextFile(file);
    const saved =
      !update && fs.existsSync(baselineFile) ? parseJsonFile(readTextFile(baselineFile), baselineFile) : null;
    const { passed, statements, warnings, baseline } = checkSql(sql, catalog, saved, options);
    for (const warning of warnings) if (!catalog.warnings.includes(warning)) printWarning(`${file}: ${warning}`);
    if (!update) return { file, status: passed ? 'passed' : 'failed', statements };
    return { file, status: updateBaseline(baselineFile, `${JSON.stringify(baseline, null, 2)}\n`), statements: [] };
  } catch (error) {
    // Not even a bug may hide the other files' results.
    return {
      file,
      status: 'error',
      statements: [],
      error: error instanceof PgplanError ? describeError(error) : String(error),
    };
  }
}

const STATUS_STYLES = { passed: 'green', failed: 'red', error: 'red', written: 'cyan', unchanged: 'dim' } as const;

function outcomeText(outcome: FileOutcome): string {
  const paint = painterFor(process.stdout);
  const details = outcomeDetails(outcome).map((line) => {
    return `    ${line.startsWith('- ') ? paint('red', line) : line.startsWith('+ ') ? paint('green', line) : line}`;
  });
  const changed = outcome.status === 'passed' && outcome.statements.some(({ diff }) => diff.length > 0);
  const note = changed ? paint('dim', ' (differs from the baseline, within the rules)') : '';
  return [`${paint(STATUS_STYLES[outcome.status], outcome.status.padEnd(9))} ${outcome.file}${note}`, ...details].join(
    '\n',
  );
}

async function run(given: readonly string[], flags: CheckFlags): Promise<void> {
  const { tolerance: tolerancePercent, failOn, largeTableRows, format } = flags;
  const options = { ...planOptionsOf(flags), ...readRuleOptions({ tolerancePercent, failOn, largeTableRows }) };
  const catalog = await readCatalog(flags);
  catalog.warnings.forEach(printWarning);
  const outcomes = queryFiles(given, flags.catalog).map((file) => {
    const outcome = checkFile(file, catalog, options, flags.update ?? false);
    if (format === 'text') printResult(outcomeText(outcome));
    return outcome;
  });

  const counts = countOutcomes(outcomes);
  const exitCode = counts.has('error')
    ? ExitCode.badInput
    : counts.has('failed')
      ? ExitCode.checkFailed
      : ExitCode.done;
  process.exitCode = exitCode;
  if (format === 'json') printResult(JSON.stringify({ passed: exitCode === ExitCode.done, files: outcomes }, null, 2));
  else if (format === 'junit') printResult(outcomesToJunit(outcomes));
  else
    printResult(
      `\n${[...counts].map(([status, count]) => `${count} ${status === 'error' ? 'not checked' : status}`).join(', ')}`,
    );
}
