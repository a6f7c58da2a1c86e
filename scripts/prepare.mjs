// Builds the package when it is installed from git or from a folder, or packed.
import { execSync } from 'node:child_process';
import fs from 'node:fs';

const run = (command) => execSync(command, { stdio: 'inherit' });
const { npm_config_global: isGlobal, npm_config_install_links: copies, _PACOTE_NO_PREPARE_: fromGit } = process.env;

// npm would report success, and leave a link to its own temporary clone.
if (isGlobal === 'true' && fromGit && copies !== 'true') {
  console.error('To install pgplan globally from a git URL, add --install-links.');
  process.exit(1);
}
// In a global install, npm does not fetch the build tools before it runs this.
if (!fs.existsSync('node_modules/esbuild')) {
  run('npm ci --global=false --prefix=. --include=dev --ignore-scripts --no-audit --no-fund');
}
run('npm run build --global=false');
