// Completion scripts for shells, written from the commands' own definitions.
import type { Command, Option } from 'commander';
import { SERVER_VERSIONS } from '../support/profile.js';
import { SETTING_NAMES } from '../support/settings.js';

export interface Completable {
  readonly name: string;
  readonly summary: string;
  readonly command: Command;
}

/** What may stand in a place: the names of files, or these words. */
type Values = 'files' | readonly string[];

interface Flag {
  readonly spellings: readonly string[];
  readonly description: string;
  /** Null if it takes no value. */
  readonly values: Values | null;
}

interface Syntax {
  readonly name: string;
  readonly summary: string;
  readonly flags: readonly Flag[];
  readonly operands: Values;
}

const NAMES_FILES = /file|path|workload/;

function valuesOf({ argChoices, flags, long }: Option): Values {
  const placeholder = flags.slice(flags.indexOf('<'));
  if (argChoices) return argChoices;
  if (long?.endsWith('-version')) return SERVER_VERSIONS.map(String);
  if (long?.endsWith('-set')) return SETTING_NAMES.map((name) => `${name}=`);
  return NAMES_FILES.test(placeholder) ? 'files' : [];
}

function syntaxOf({ name, summary, command }: Completable): Syntax {
  const operand = command.registeredArguments.at(0);
  const options = command.createHelp().visibleOptions(command);
  return {
    name,
    summary,
    flags: options.map((option) => ({
      spellings: [option.short, option.long].filter((spelling) => spelling !== undefined),
      description: option.description,
      values: option.required ? valuesOf(option) : null,
    })),
    operands: operand?.argChoices ?? (NAMES_FILES.test(operand?.name() ?? '') ? 'files' : []),
  };
}

function quoted(text: string): string {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/** Without a command's name, a line is for the first. That one's branch must therefore come last. */
function branches([first, ...others]: readonly Syntax[], body: (syntax: Syntax) => string): string {
  return [...others, { ...first, name: '*' }]
    .map((syntax) => `    ${syntax.name})\n${body(syntax)}\n      ;;`)
    .join('\n');
}

function bash(commands: readonly Syntax[]): string {
  const offer = (values: Values): string => (values === 'files' ? 'files=1' : `words=${quoted(values.join(' '))}`);
  const body = ({ flags, operands }: Syntax): string =>
    [
      '      case $previous in',
      ...flags.flatMap(({ spellings, values }) =>
        values ? `        ${spellings.join('|')}) ${offer(values)} ;;` : [],
      ),
      `        *) if [[ $current == -* ]]; then ${offer(flags.flatMap(({ spellings }) => spellings))}; else ${offer(operands)}; fi ;;`,
      '      esac',
    ].join('\n');
  return `_pgplan() {
  local current=\${COMP_WORDS[COMP_CWORD]} previous=\${COMP_WORDS[COMP_CWORD-1]} words= files=
  case \${COMP_WORDS[1]} in
${branches(commands, body)}
  esac
  if [[ $COMP_CWORD == 1 && $current != -* ]]; then ${offer(commands.map(({ name }) => name))}; fi
  COMPREPLY=($(compgen -W "$words" -- "$current"))
  if [[ $files ]]; then compopt -o default 2>/dev/null; fi
  if [[ \${COMPREPLY[0]} == *= ]]; then compopt -o nospace 2>/dev/null; fi
  return 0
}
complete -F _pgplan pgplan`;
}

function zsh(commands: readonly Syntax[]): string {
  const action = (values: Values): string => {
    if (values === 'files') return '_files';
    if (values.length === 0) return ' ';
    return values[0].endsWith('=') ? `{compadd -S "" -- ${values.join(' ')}}` : `(${values.join(' ')})`;
  };
  const specs = ({ spellings, description, values }: Flag): string[] =>
    spellings.map(
      (spelling) =>
        `*${spelling}[${description.replace(/[\\[\]:]/g, '\\$&')}]${values ? `:value:${action(values)}` : ''}`,
    );
  const body = ({ flags, operands }: Syntax): string =>
    `      _arguments ${[...flags.flatMap(specs), `*:argument:${action(operands)}`].map(quoted).join(' \\\n        ')}`;
  return `#compdef pgplan
_pgplan() {
  local -a subcommands=(
${commands.map(({ name, summary }) => `    ${quoted(`${name}:${summary}`)}`).join('\n')}
  )
  if (( CURRENT == 2 )) && [[ $PREFIX != -* ]]; then
    _describe command subcommands
    return
  fi
  case $words[2] in
${branches(commands, body)}
  esac
}
if [[ $funcstack[1] == _pgplan ]]; then _pgplan "$@"; else compdef _pgplan pgplan; fi`;
}

function fish(commands: readonly Syntax[]): string {
  const text = (words: string): string => `'${words.replace(/['\\]/g, '\\$&')}'`;
  const offer = (values: Values): string => (values === 'files' ? '-F' : `-f -a ${text(values.join(' '))}`);
  const lines = commands.flatMap(({ name, summary, flags, operands }) => {
    const within = `complete -c pgplan -n '__pgplan_runs ${name}'`;
    return [
      `complete -c pgplan -n 'test (count (commandline -opc)) = 1' -f -a ${name} -d ${text(summary)}`,
      `${within} ${offer(operands)}`,
      ...flags.map(({ spellings, description, values }) => {
        const names = spellings.map((spelling) =>
          spelling.replace(/^--?/, (dashes) => (dashes === '-' ? '-s ' : '-l ')),
        );
        return `${within} ${names.join(' ')}${values ? ` -r ${offer(values)}` : ''} -d ${text(description)}`;
      }),
    ];
  });
  return `function __pgplan_runs
    set -l words (commandline -opc)
    contains -- "$words[2]" ${commands.map(({ name }) => name).join(' ')}; or set words pgplan ${commands[0].name}
    test $words[2] = $argv[1]
end
${lines.join('\n')}`;
}

const WRITERS = { bash, zsh, fish };

export type Shell = keyof typeof WRITERS;

export const SHELLS = Object.keys(WRITERS) as readonly Shell[];

/** The first command is the default. */
export function completionScript(shell: Shell, commands: readonly Completable[]): string {
  return WRITERS[shell](commands.map(syntaxOf));
}
