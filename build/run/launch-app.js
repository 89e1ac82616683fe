import { spawn } from 'node:child_process';
import { join } from 'node:path';
import { installedElectron, sandboxArguments } from '../setup/electron.js';
import { say } from '../setup/messages.js';
import { projectRoot } from '../setup/paths.js';

export function hasDisplay(env = process.env) {
  if (process.platform === 'darwin' || process.platform === 'win32') return true;
  return Boolean(env.DISPLAY || env.WAYLAND_DISPLAY);
}

export function launchApp({ env = {}, args = [], stdio = 'inherit' } = {}) {
  // Editors built on Electron leak ELECTRON_RUN_AS_NODE, which would turn the app into plain Node.
  const options = { stdio, env: { ...process.env, ELECTRON_RUN_AS_NODE: undefined, ...env } };
  if (hasDisplay(options.env)) {
    return spawn(installedElectron().executable, [...sandboxArguments, projectRoot, ...args], options);
  }
  say('There is no display, so this runs `hooktray serve`: the same engine without window or tray.');
  return spawn(process.execPath, [join(projectRoot, 'out/main/cli.js'), 'serve', ...args], options);
}
