import { spawnSync } from 'node:child_process';
import { SetupError } from './messages.js';
import { projectRoot } from './paths.js';

export const isRoot = process.getuid?.() === 0;

/** Runs a command to its end, showing its output, and throws unless it succeeds. */
export function run(command, args, { label = [command, ...args].join(' '), ...options } = {}) {
  const { error, status, signal } = spawnSync(command, args, {
    cwd: projectRoot,
    stdio: 'inherit',
    ...options,
  });
  if (error) throw new SetupError(`Could not run \`${label}\`: ${error.message}`);
  if (status !== 0) throw new SetupError(`\`${label}\` failed (${signal ?? `exit ${status}`}).`, status ?? 1);
}

export function runNpm(args, options = {}) {
  const label = ['npm', ...args].join(' ');
  // On Windows npm is a batch file, which only a shell can start.
  if (process.platform === 'win32') run(label, [], { label, shell: true, ...options });
  else run('npm', args, { label, ...options });
}
