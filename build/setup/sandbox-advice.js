import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { isRoot } from './commands.js';
import { say } from './messages.js';

const setUserIdBit = 0o4000;

/** Only advice, since an AppArmor profile that we cannot see may allow this executable. */
export function explainSandboxRestriction(executable) {
  if (process.platform !== 'linux' || isRoot || !areUserNamespacesRestricted()) return;
  const helper = join(dirname(executable), 'chrome-sandbox');
  const stats = statSync(helper, { throwIfNoEntry: false });
  if (!stats || (stats.uid === 0 && stats.mode & setUserIdBit)) return;
  say(
    'This system restricts user namespaces, as Ubuntu does since 24.04, so Electron will probably\n' +
      'stop with a "SUID sandbox helper" error. To mend that and keep the sandbox on:\n' +
      `sudo chown root '${helper}' && sudo chmod 4755 '${helper}'`,
  );
}

function areUserNamespacesRestricted() {
  return (
    readKernelSetting('apparmor_restrict_unprivileged_userns') === '1' ||
    readKernelSetting('unprivileged_userns_clone') === '0'
  );
}

function readKernelSetting(name) {
  const file = join('/proc/sys/kernel', name);
  return existsSync(file) ? readFileSync(file, 'utf8').trim() : undefined;
}
