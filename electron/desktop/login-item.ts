import { mkdir, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { app } from 'electron';

const HIDDEN_FLAG = '--hidden';

/** macOS passes a login item no arguments. */
export function wasStartedAtLogin(): boolean {
  return (
    process.argv.includes(HIDDEN_FLAG) ||
    (process.platform === 'darwin' && app.getLoginItemSettings().wasOpenedAtLogin)
  );
}

/** Quoted for the Exec line of a desktop entry, which is unescaped twice: as a value, then as a command. */
function quoted(argument: string): string {
  return `"${argument
    .replace(/["`$\\]/g, '\\$&')
    .replaceAll('\\', '\\\\')
    .replaceAll('%', '%%')}"`;
}

/** Electron's own login items do nothing on Linux. */
async function setAutostartEntry(enabled: boolean, args: string[]): Promise<void> {
  const file = join(app.getPath('appData'), 'autostart', 'hooktray.desktop');
  if (!enabled) return rm(file, { force: true });
  const { APPIMAGE, HOOKTRAY_HOME } = process.env;
  const command = [
    ...(HOOKTRAY_HOME ? ['env', `HOOKTRAY_HOME=${HOOKTRAY_HOME}`] : []),
    APPIMAGE ?? process.execPath,
    ...args,
  ];
  await mkdir(dirname(file), { recursive: true });
  await writeFile(
    file,
    `[Desktop Entry]\nType=Application\nName=Hooktray\nIcon=hooktray-desktop\nExec=${command.map(quoted).join(' ')}\n`,
  );
}

export async function setStartAtLogin(enabled: boolean): Promise<void> {
  const appPath = process.platform === 'win32' ? `"${app.getAppPath()}"` : app.getAppPath();
  const args = [...(process.defaultApp ? [appPath] : []), HIDDEN_FLAG];
  if (process.platform === 'linux') return setAutostartEntry(enabled, args);
  app.setLoginItemSettings({ openAtLogin: enabled, args });
  // macOS can ignore the request without a word.
  if (enabled && !app.getLoginItemSettings({ args }).openAtLogin) {
    throw new Error(
      'The system did not accept it. Add Hooktray to your login items in the system’s settings.',
    );
  }
}
