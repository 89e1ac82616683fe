import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { runNpm } from './commands.js';
import { say } from './messages.js';
import { projectRoot } from './paths.js';

export function ensureDependencies() {
  if (areDependenciesCurrent()) return;
  say('Installing npm dependencies…');
  // No install scripts: the cloudflared package's would download a binary without checking it.
  runNpm(['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund', '--loglevel=error']);
}

/** Goes by npm's own record of node_modules, so a developer's `npm install` counts as well. */
export function areDependenciesCurrent() {
  const installed = readInstalledPackages();
  return Object.entries(readPackages('package-lock.json')).every(([folder, wanted]) => {
    if (folder === '') return true;
    const found = installed[folder];
    // Optional packages are mostly other platforms' binaries.
    if (!found) return wanted.optional === true;
    const isSame = found.version === wanted.version && found.integrity === wanted.integrity;
    return isSame && existsSync(join(projectRoot, folder));
  });
}

function readInstalledPackages() {
  try {
    return readPackages('node_modules/.package-lock.json');
  } catch {
    return {};
  }
}

function readPackages(lockFile) {
  return JSON.parse(readFileSync(join(projectRoot, lockFile), 'utf8')).packages;
}
