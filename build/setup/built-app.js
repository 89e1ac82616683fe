import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { runNpm } from './commands.js';
import { say } from './messages.js';
import { projectRoot } from './paths.js';

const sources = [
  'electron',
  'renderer',
  'shared',
  'build/icons',
  'electron.vite.config.ts',
  'package.json',
  'package-lock.json',
];

// The first and the last files a build writes, so that an interrupted one is noticed.
const outputs = ['out/main/main.js', 'out/main/cli.js', 'out/renderer/index.html'];

export function ensureBuiltApp() {
  const builtAt = Math.min(...outputs.map((output) => lastChange(join(projectRoot, output))));
  const editedAt = Math.max(...sources.map((source) => lastChange(join(projectRoot, source))));
  if (builtAt > editedAt) return;
  say('Building…');
  runNpm(['run', '--silent', 'build']);
}

/** A folder's own time counts too: it is the only trace of a deleted file. */
function lastChange(path) {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isDirectory()) return stats?.mtimeMs ?? 0;
  return Math.max(stats.mtimeMs, ...readdirSync(path).map((name) => lastChange(join(path, name))));
}
