import { posix as path } from 'node:path';
import type { Platform } from './platform.ts';

const posix: Omit<Platform, 'name' | 'dataFolder' | 'commandLineOf'> = {
  path,
  programEndings: [''],
  hasProcessGroups: true,
  searchPath: (env) => env.PATH?.split(':') ?? [],
  usualFolders: (_program, _env, userFolder) => [
    '/opt/homebrew/bin',
    '/usr/local/bin',
    '/usr/bin',
    '/snap/bin',
    path.join(userFolder, '.local/bin'),
    path.join(userFolder, 'bin'),
  ],
  // A backslash is legal in a name, but far rarer than a pasted one.
  typedPath: (text) => text.replaceAll('\\ ', ' ').replaceAll('\\', '/'),
  shell: (commandLine) => ['/bin/sh', ['-c', commandLine]],
  discardInput: () => ['/bin/sh', ['-c', 'command -p cat']],
  variableValue: (text) => text,
  loginShell({ TERM, SHELL }) {
    const isFromTerminal = Boolean(TERM) && TERM !== 'dumb';
    return isFromTerminal || !SHELL ? null : [SHELL, ['-ilc', 'echo; /usr/bin/env']];
  },
};

export const linux: Platform = {
  ...posix,
  name: 'linux',
  descriptorInfo: '/proc/self/fdinfo',
  dataFolder: (env, userFolder) =>
    path.join(env.XDG_DATA_HOME || path.join(userFolder, '.local/share'), 'hooktray'),
  // A container may have no `ps`.
  commandLineOf: (pid) => ['/bin/sh', ['-c', `command -p cat /proc/${pid}/cmdline`]],
};

export const macos: Platform = {
  ...posix,
  name: 'macos',
  dataFolder: (_env, userFolder) => path.join(userFolder, 'Library/Application Support/Hooktray'),
  commandLineOf: (pid) => ['/bin/ps', ['-ww', '-o', 'args=', '-p', String(pid)]],
};
