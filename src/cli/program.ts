import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { PgplanError } from '../support/errors.js';
import { didYouMean } from '../support/suggest.js';
import { reportFailure } from './failure.js';
import { refuseStrayConnection } from './stray-connection.js';
import { ExitCode, printDiagnostic, printResult } from './terminal.js';

interface Subcommand {
  readonly name: string;
  readonly summary: string;
  /** Its module adds the arguments, options and action. Only the one that runs is loaded. */
  load(): Promise<{ configure(command: Command): void }>;
}

/** The first is the default. */
const SUBCOMMANDS: readonly Subcommand[] = [
  { name: 'plan', summary: 'print the plan of a statement (the default)', load: () => import('./plan-command.js') },
  {
    name: 'snapshot',
    summary: "write a database's statistics to a catalog file",
    load: () => import('./snapshot-command.js'),
  },
  { name: 'joinlist', summary: 'show the joins as the search gets them', load: () => import('./joinlist-command.js') },
  { name: 'compare', summary: 'set the join searches side by side', load: () => import('./compare-command.js') },
  { name: 'advise', summary: 'say how to get a cheaper join order', load: () => import('./advise-command.js') },
  { name: 'indexes', summary: 'choose indexes for a workload', load: () => import('./indexes-command.js') },
  { name: 'report', summary: 'show the plan and the advice as a web page', load: () => import('./report-command.js') },
  { name: 'check', summary: 'compare plans with saved baselines, for CI', load: () => import('./check-command.js') },
  {
    name: 'diff',
    summary: 'list the plans that an upgrade or a change alters',
    load: () => import('./diff-command.js'),
  },
];

function subcommandNamed(name: string | undefined): Subcommand | undefined {
  return SUBCOMMANDS.find((subcommand) => subcommand.name === name);
}

function subcommandList(): string {
  const lines = SUBCOMMANDS.map(({ name, summary }) => `  ${name.padEnd(10)}${summary}`);
  return `\nCommands:\n${lines.join('\n')}\n\nRun "pgplan COMMAND --help" for a command's options.`;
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
  return command.addHelpText('after', subcommandList);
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
  (await (named ?? SUBCOMMANDS[0]).load()).configure(command);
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
