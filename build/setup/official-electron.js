import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SetupError } from './messages.js';
import { projectRoot } from './paths.js';

const packageFolder = join(projectRoot, 'node_modules/electron');

// The installer prints only a stack trace, so its first line is all there is to go by.
const networkFailure = /^(?:TypeError: (?:fetch failed|terminated)|HTTPError: .*)$/m;

export function officialVersion() {
  return JSON.parse(readFileSync(join(packageFolder, 'package.json'), 'utf8')).version;
}

/** Reads the installer's files, because importing `electron` would start a download. */
export function findOfficialElectron() {
  const pathFile = join(packageFolder, 'path.txt');
  if (!existsSync(pathFile)) return undefined;
  const dist = join(packageFolder, 'dist');
  const executable = join(dist, readFileSync(pathFile, 'utf8'));
  if (!existsSync(executable)) return undefined;
  return { executable, dist, version: officialVersion(), isFallback: false, env: {} };
}

/**
 * Only a download that did not arrive is reported as a result. Anything else, such as a wrong
 * checksum or a full disk, throws: an older Electron is no answer to those.
 */
export function downloadOfficialElectron() {
  // The installer asks for Node 22.12 to `require` an ES module, which Node 20.19 can do too.
  const { status, stderr } = spawnSync(process.execPath, [join(packageFolder, 'install.js')], {
    encoding: 'utf8',
    env: { ...process.env, ELECTRON_OVERRIDE_DIST_PATH: undefined },
  });
  if (status === 0) return { isDownloaded: true };
  const failure = networkFailure.exec(stderr)?.[0];
  if (failure) return { isDownloaded: false, reason: failure.replace(/^\w+: /, '') };
  throw new SetupError(`Electron's installer failed:\n${stderr.trim()}`);
}
