import { redactPasswords } from '../support/redact.js';

export const ExitCode = { done: 0, checkFailed: 1, badInput: 2, bug: 70 } as const;

const STYLES = {
  bold: [1, 22],
  dim: [2, 22],
  red: [31, 39],
  green: [32, 39],
  yellow: [33, 39],
  cyan: [36, 39],
} as const;

export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** Colours text bound for `stream`, if that is a terminal and NO_COLOR is not set. */
export function painterFor(stream: NodeJS.WriteStream): Paint {
  const coloured = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return (style, text) => (coloured ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text);
}

/** Colours the indented lines of a result that are marked as removed or added. */
export function paintDiff(text: string): string {
  const paint = painterFor(process.stdout);
  return text.replace(/(?<=^ {4})[-+] .*/gm, (line) => paint(line.startsWith('-') ? 'red' : 'green', line));
}

/** Results go to standard output, and all else to standard error. */
export function printResult(text: string): void {
  process.stdout.write(`${text}\n`);
}

/** Every message passes through here, so none can show a password. */
export function printDiagnostic(text: string): void {
  process.stderr.write(`${redactPasswords(text)}\n`);
}

/**
 * Ends the process now, unless output is still under way or has failed. Left to end by itself, Node first runs the garbage
 * collections that V8 has put off, which can take a tenth of a short run.
 */
export function exitIfAllPrinted(): void {
  if ([process.stdout, process.stderr].every((stream) => stream.writableLength === 0 && !stream.errored))
    process.exit();
}

function printLabelled(label: string, style: keyof typeof STYLES, text: string): void {
  printDiagnostic(`${painterFor(process.stderr)(style, `${label}:`)} ${text}`);
}

export function printNotice(text: string): void {
  printLabelled('notice', 'cyan', text);
}

export function printWarning(text: string): void {
  printLabelled('warning', 'yellow', text);
}

export function printError(text: string): void {
  printLabelled('error', 'red', text);
}
