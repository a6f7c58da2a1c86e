import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { useCommand } from './command.js';

const { pgplan, write, cwd } = useCommand();

/** Each prints what its shell offers for the line in $LINE, with the script in the file "completion". */
const ASKERS = {
  bash: `source completion; read -ra COMP_WORDS <<< "$LINE"; COMP_CWORD=$((\${#COMP_WORDS[@]} - 1))
    compopt() { [[ $2 == default ]] && compgen -f -- "\${COMP_WORDS[COMP_CWORD]}"; }
    _pgplan; printf '%s\\n' "\${COMPREPLY[@]}"`,
  fish: 'source completion; complete -C "$LINE" | cut -f1',
  // zsh completes only on a terminal. There, Tab is made to put all that it offers on the line.
  zsh: `zmodload zsh/zpty; zpty shell zsh -f
    zpty -w shell 'autoload compinit; compinit -uD; source ./completion; pgplan() { print -l -- "<"BEGIN $@ "<"END }'
    zpty -w shell 'all() { compstate[insert]=all }; whole() { local -a comppostfuncs=(all); _main_complete }'
    zpty -w shell 'zle -C whole complete-word whole; bindkey "^I" whole'
    zpty -w shell "$LINE"$'\\t'; zpty -r shell output '*<END*'
    lines=(\${(f)\${\${\${output##*<BEGIN}%<END*}//$'\\r'}}); print -l -- $lines[\${#\${=LINE}}-1,-1]`,
};

describe.each(Object.entries(ASKERS))('%s', (shell, asker) => {
  test.skipIf(spawnSync(shell, ['--version']).error)('completes commands, options, values and files', () => {
    write('completion', pgplan(['completion', shell]).stdout);
    write('stats.json', '');
    const offered = (line) => {
      const env = { ...process.env, HOME: cwd, LINE: `pgplan ${line}` };
      const { stdout, stderr } = spawnSync(shell, ['-c', asker], { cwd, env, encoding: 'utf8', timeout: 60_000 });
      expect(stderr).toBe('');
      return stdout.split('\n').filter(Boolean).sort();
    };
    expect(offered('pla')).toEqual(['plan', 'playground']);
    expect(offered('diff --to-v')).toEqual(['--to-version']);
    expect(offered('--search g')).toEqual(['geqo', 'goo']);
    expect(offered('advise --set join_col')).toEqual(['join_collapse_limit=']);
    expect(offered('why -c sta')).toEqual(['stats.json']);
    expect(offered('indexes sta')).toEqual(['stats.json']);
    expect(offered('completion z')).toEqual(['zsh']);
  });
});
