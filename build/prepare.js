// npm runs this before it packs the project, which it also does to install from a git URL.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ensureBuiltApp } from './setup/built-app.js';
import { ensureDependencies } from './setup/dependencies.js';
import { runScript, SetupError } from './setup/messages.js';
import { checkNodeVersion } from './setup/node-version.js';
import { projectRoot } from './setup/paths.js';

/** Here npm links its temporary clone into place, and later fails with an error that explains nothing. */
function refuseLinkedGitInstall({ npm_config_global, npm_config_install_links, _PACOTE_NO_PREPARE_ }) {
  const isFromGit = _PACOTE_NO_PREPARE_ !== undefined;
  if (isFromGit && npm_config_global === 'true' && npm_config_install_links !== 'true') {
    throw new SetupError('To install globally from a git URL, add --install-links to the command.');
  }
}

await runScript(() => {
  checkNodeVersion();
  // Only in a bare clone: this also runs at the end of `npm install`, whose work must be left alone.
  if (!existsSync(join(projectRoot, 'node_modules'))) {
    refuseLinkedGitInstall(process.env);
    // `npm install --global` hands its flag down, and our dependencies belong in this folder.
    delete process.env.npm_config_global;
    ensureDependencies();
  }
  ensureBuiltApp();
});
