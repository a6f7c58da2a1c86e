// Builds the package when it is installed from git, or packed.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const run = (command) => execSync(command, { stdio: 'inherit' });

// Under `npm install --global`, npm does not install a git package's build tools before it runs this.
if (!fs.existsSync('node_modules/esbuild')) {
  run('npm ci --global=false --prefix=. --include=dev --ignore-scripts --no-audit --no-fund');
}
run('npm run build --global=false');
