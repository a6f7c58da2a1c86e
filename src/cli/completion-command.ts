import { Argument, type Command } from 'commander';
import { type Completable, completionScript, type Shell, SHELLS } from './completion.js';
import { printResult } from './terminal.js';

const HELP = `
Examples:
  source <(pgplan completion bash)     in ~/.bashrc
  source <(pgplan completion zsh)      in ~/.zshrc, after compinit
  pgplan completion fish > ~/.config/fish/completions/pgplan.fish`;

export function configure(command: Command, everyCommand: () => Promise<Completable[]>): void {
  command
    .description("Print a script that completes pgplan's commands, options and settings in a shell.")
    .addArgument(new Argument('<shell>', 'the shell').choices(SHELLS))
    .addHelpText('after', HELP)
    .action(async (shell: Shell) => printResult(completionScript(shell, await everyCommand())));
}
