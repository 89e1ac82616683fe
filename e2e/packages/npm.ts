import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';

export const run = promisify(execFile);

// What `npm run` tells its scripts about the checkout, which a user's shell would not know.
const aboutTheCheckout =
  /^(npm_(package_|lifecycle_|command$|config_(local_prefix|loglevel)$)|INIT_CWD$|NODE_ENV$)/;

/** Runs npm as from a user's shell, keeping its record of stopped installers in `folder`. */
export function guardedNpm(folder: string) {
  const record = join(folder, 'stopped-installers');
  writeFileSync(record, '');
  const env = {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !aboutTheCheckout.test(name))),
    // The checkout's own tools must not stand in for ones that the install failed to bring.
    PATH: process.env
      .PATH!.split(':')
      .filter((entry) => !entry.endsWith('node_modules/.bin'))
      .join(':'),
    NODE_OPTIONS: `--import=${new URL('download-guard.js', import.meta.url)}`,
    DOWNLOAD_GUARD_RECORD: record,
  };
  return {
    npm: async (cwd: string, ...args: string[]) => (await run('npm', args, { cwd, env })).stdout,
    stoppedInstallers: () => readFileSync(record, 'utf8').split('\n').filter(Boolean),
  };
}
