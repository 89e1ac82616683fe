import { mkdirSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isRoot } from './commands.js';
import {
  fallbackVersion,
  findFallbackElectron,
  installFallbackElectron,
  isFallbackSupported,
} from './fallback-electron.js';
import { say, SetupError } from './messages.js';
import { downloadOfficialElectron, findOfficialElectron, officialVersion } from './official-electron.js';
import { cacheFolder } from './paths.js';

const failedDownloadMarker = join(cacheFolder, 'official-download-failed');
const retryAfterMs = 24 * 60 * 60 * 1000;

/** Chromium refuses to start as root with its sandbox on. Everyone else keeps it. */
export const sandboxArguments = isRoot && process.platform === 'linux' ? ['--no-sandbox'] : [];

export function installedElectron() {
  const electron = findOfficialElectron() ?? findFallbackElectron();
  if (!electron) throw new SetupError('Electron is not installed yet. Run `node build/setup.js`.');
  return electron;
}

export async function ensureElectron({ retryDownload = false } = {}) {
  if (!findOfficialElectron() && (retryDownload || !findFallbackElectron() || !didDownloadFailRecently())) {
    await install();
  }
  const electron = installedElectron();
  if (electron.isFallback) {
    say(
      `Using the fallback Electron ${fallbackVersion}, which no longer gets security fixes.\n` +
        `The download of ${officialVersion()} is retried daily, or now with \`node build/setup.js\`.`,
    );
  }
  return electron;
}

async function install() {
  say(`Downloading Electron ${officialVersion()}…`);
  const { isDownloaded, reason } = downloadOfficialElectron();
  if (isDownloaded) return;

  const problem = `The official Electron could not be downloaded (${reason}).`;
  if (!isFallbackSupported) {
    throw new SetupError(
      `${problem}\nCheck the connection, or set ELECTRON_MIRROR to a mirror you can reach.`,
    );
  }
  say(problem);
  if (!findFallbackElectron()) await installFallbackElectron();
  mkdirSync(cacheFolder, { recursive: true });
  writeFileSync(failedDownloadMarker, `${reason}\n`);
}

/** Behind a firewall that drops packets, every attempt costs a timeout. */
function didDownloadFailRecently() {
  const marker = statSync(failedDownloadMarker, { throwIfNoEntry: false });
  return marker !== undefined && Date.now() - marker.mtimeMs < retryAfterMs;
}
