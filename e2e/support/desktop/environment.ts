import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

export type Environment = Record<string, string>;

// A developer's own token or data folder must never reach the app under test.
const personal = /^(HOOKTRAY_|GH_|GITHUB_(ENTERPRISE_)?TOKEN$|ELECTRON_RUN_AS_NODE$)/;
const ownDesktop =
  /^(DISPLAY$|WAYLAND_|XAUTHORITY$|XDG_|DBUS_|DESKTOP_|SESSION_MANAGER$|G[DT]K_|GNOME_|KDE_)/;

export function inheritedEnvironment({ keepDesktop }: { keepDesktop: boolean }): Environment {
  const entries = Object.entries(withoutUnset(process.env));
  return Object.fromEntries(
    entries.filter(([name]) => !personal.test(name) && (keepDesktop || !ownDesktop.test(name))),
  );
}

export function privateFolders(home: string): Environment {
  const folders = {
    HOME: home,
    XDG_CONFIG_HOME: join(home, '.config'),
    XDG_CACHE_HOME: join(home, '.cache'),
    XDG_DATA_HOME: join(home, '.local/share'),
    XDG_STATE_HOME: join(home, '.local/state'),
    XDG_RUNTIME_DIR: join(home, 'run'),
  };
  for (const folder of Object.values(folders)) mkdirSync(folder, { recursive: true, mode: 0o700 });
  return folders;
}

export function withoutUnset(env: NodeJS.ProcessEnv): Environment {
  return Object.fromEntries(
    Object.entries(env).filter((entry): entry is [string, string] => entry[1] !== undefined),
  );
}
