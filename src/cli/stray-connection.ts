import type { Command } from 'commander';
import { PgplanError } from '../support/errors.js';

const CONNECTION = /^\s*(?:[\w+:]+:\/\/|jdbc:|(?:host|hostaddr|dbname|service|user|password|port)\s*=)/;

/** A connection in the place of a file or of SQL is refused before anything can quote it. */
export function refuseStrayConnection(command: Command): void {
  const catalogs = [command.getOptionValue('catalog') ?? []].flat() as string[];
  const takesConnection = command.registeredArguments.some((argument) => argument.name() === 'connection');
  const isConnection = (text: string): boolean => CONNECTION.test(text);
  const problem = catalogs.some(isConnection)
    ? '--catalog takes a file, and not a connection or a URL'
    : !takesConnection && command.args.some(isConnection) && 'this command takes no connection or URL as an argument';
  const hint = 'Save the statistics with "pgplan snapshot CONNECTION -o stats.json", then pass --catalog stats.json.';
  if (problem) throw new PgplanError('input', problem, hint);
}
