import { execFile } from 'node:child_process';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import which from 'which';
import { SECOND } from '#shared/time.ts';

/** An app started from the Dock or at login has a bare PATH, so these are searched as well. */
function usualFolders(name: string, env: NodeJS.ProcessEnv): string[] {
  if (process.platform !== 'win32') {
    const personal = [join(homedir(), '.local', 'bin'), join(homedir(), 'bin')];
    return ['/opt/homebrew/bin', '/usr/local/bin', '/usr/bin', '/snap/bin', ...personal];
  }
  const roots = [env.ProgramFiles, env['ProgramFiles(x86)']].filter((root) => root !== undefined);
  return roots.flatMap((root) => [join(root, name), join(root, 'GitHub CLI')]);
}

/** Every match, in the order of PATH and then the usual folders. */
export async function findExecutables(name: string, env: NodeJS.ProcessEnv): Promise<readonly string[]> {
  const path = [env.PATH ?? env.Path, ...usualFolders(name, env)].filter(Boolean).join(delimiter);
  return (await which(name, { path, all: true, nothrow: true })) ?? [];
}

export async function findExecutable(name: string, env: NodeJS.ProcessEnv): Promise<string | null> {
  return (await findExecutables(name, env))[0] ?? null;
}

/** What a short-lived program prints, or null if it is missing or fails. */
export async function outputOf(file: string, args: string[], env: NodeJS.ProcessEnv): Promise<string | null> {
  try {
    const { stdout } = await promisify(execFile)(file, args, {
      env,
      timeout: 10 * SECOND,
      windowsHide: true,
    });
    return stdout.trim();
  } catch {
    return null;
  }
}

export function isProcessAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
