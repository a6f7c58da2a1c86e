import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { PgplanError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import type { Completable } from './completion.js';
import { reportFailure } from './failure.js';
import * as planCommand from './plan-command.js';
import { refuseStrayConnection } from './stray-connection.js';
import { ExitCode, printDiagnostic, printResult } from './terminal.js';

interface Subcommand {
  readonly name: string;
  readonly summary: string;
  /** Its module adds the arguments, options and action. The default one is always loaded, and another only to run. */
  load(): Promise<{ configure(command: Command, everyCommand: () => Promise<Completable[]>): void }>;
}

const subcommand = (name: string, summary: string, load: Subcommand['load']): Subcommand => ({ name, summary, load });

/** By the question that they answer. The first is the default. */
const QUESTIONS: Readonly<Record<string, readonly Subcommand[]>> = {
  'What will PostgreSQL do with this query?': [
    subcommand('plan', 'print its plan (the default command)', () => Promise.resolve(planCommand)),
    subcommand('playground', 'try queries and changes in a web page', () => import('./playground-command.js')),
  ],
  'Why is it slow, and what would help?': [
    subcommand('why', 'say why an index or a plan is not used', () => import('./why-command.js')),
    subcommand('advise', 'say what to change to make it faster', () => import('./advise-command.js')),
    subcommand('indexes', 'choose indexes for a workload', () => import('./indexes-command.js')),
    subcommand('report', 'show the plan and the advice as a web page', () => import('./report-command.js')),
  ],
  'Will a change make plans worse?': [
    subcommand('check', 'compare plans with saved baselines, for CI', () => import('./check-command.js')),
    subcommand('diff', 'list the plans that an upgrade or a change alters', () => import('./diff-command.js')),
  ],
  'How was the join order chosen?': [
    subcommand('joinlist', 'show the joins as the search gets them', () => import('./joinlist-command.js')),
    subcommand('compare', 'set the join searches side by side', () => import('./compare-command.js')),
  ],
  'How do I set it up?': [
    subcommand('snapshot', "write a database's statistics to a catalog file", () => import('./snapshot-command.js')),
    subcommand('completion', 'print a completion script for a shell', () => import('./completion-command.js')),
  ],
};

const SUBCOMMANDS = Object.values(QUESTIONS).flat();

function subcommandNamed(name: string | undefined): Subcommand | undefined {
  return SUBCOMMANDS.find((subcommand) => subcommand.name === name);
}

function overview(): string {
  const groups = Object.entries(QUESTIONS).map(([question, answers]) =>
    [`  ${question}`, ...answers.map(({ name, summary }) => `    ${name.padEnd(12)}${summary}`)].join('\n'),
  );
  return [
    "PostgreSQL's EXPLAIN from a statistics file, with no database.",
    `Commands:\n${groups.join('\n\n')}`,
    `Run "pgplan COMMAND --help" for a command's options. Those of plan follow.`,
  ].join('\n\n');
}

function firstOperand(command: Command, argv: readonly string[]): string | undefined {
  const takingValue = command.options.filter((option) => option.required).flatMap(({ short, long }) => [short, long]);
  return argv.find((word, i) => !word.startsWith('-') && (i === 0 || !takingValue.includes(argv[i - 1])));
}

/** One word is no SQL statement, so it was meant as a subcommand or a file. */
function refuseStrayWord(word: string | undefined): void {
  if (word === undefined || !/^[\w-]+$/.test(word)) return;
  if (subcommandNamed(word)) throw new PgplanError('input', `the command "${word}" must come before the options`);
  const hint = didYouMean(
    word,
    SUBCOMMANDS.map(({ name }) => name),
  );
  throw new PgplanError('input', `unknown command "${word}"`, hint ?? 'Put SQL in quotes, or see pgplan --help.');
}

function defaultCommand(): Command {
  const command = new Command('pgplan').usage('[command] [options] [sql]').option('-V, --version', 'print the version');
  command.on('option:version', () => {
    const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
    printResult(version);
    throw new CommanderError(ExitCode.done, 'commander.version', version);
  });
  return command.configureHelp({ commandDescription: overview });
}

function everyCommand(): Promise<Completable[]> {
  const configured = async ({ name, summary, load }: Subcommand, i: number): Promise<Completable> => {
    const command = i === 0 ? defaultCommand() : new Command(name);
    (await load()).configure(command, everyCommand);
    return { name, summary, command };
  };
  return Promise.all(SUBCOMMANDS.map(configured));
}

/** SQL that opens with a `--` comment would pass for an option. */
function protectComment(argument: string): string {
  return /^--(\s|[^=]*\n)/.test(argument) ? ` ${argument}` : argument;
}

async function dispatch(given: readonly string[]): Promise<void> {
  const argv = given[0] === 'help' ? [...given.slice(1), '--help'] : given.map(protectComment);
  const named = subcommandNamed(argv[0]);
  const command = named ? new Command(`pgplan ${named.name}`) : defaultCommand();
  command.exitOverride().showHelpAfterError(`hint: See ${command.name()} --help.`);
  command
    .configureOutput({ outputError: (text) => printDiagnostic(text.trimEnd()) })
    .hook('preAction', refuseStrayConnection);
  (await (named ?? SUBCOMMANDS[0]).load()).configure(command, everyCommand);
  if (argv.length === 0) command.help({ error: true });
  if (!named) refuseStrayWord(firstOperand(command, argv));
  await command.parseAsync(argv.slice(named ? 1 : 0), { from: 'user' });
}

/** Runs the command line and sets the exit code. */
export async function runProgram(argv: readonly string[]): Promise<void> {
  try {
    await dispatch(argv);
  } catch (error) {
    // Commander has printed its own message.
    if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? ExitCode.done : ExitCode.badInput;
    else process.exitCode = reportFailure(error);
  }
}
