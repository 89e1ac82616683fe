import { readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Context } from '../context.ts';
import { outputOf } from '../util/executables.ts';
import { readIfPresent } from '../util/files.ts';

export function tunnelFiles({ home }: Pick<Context, 'home'>) {
  return { config: join(home.tunnel, 'config.yml'), pid: join(home.tunnel, 'pid') };
}

function commandLineOf(pid: number, env: NodeJS.ProcessEnv): Promise<string | null> {
  if (process.platform === 'linux') return readFile(`/proc/${pid}/cmdline`, 'utf8').catch(() => null);
  if (process.platform !== 'win32')
    return outputOf('/bin/ps', ['-ww', '-o', 'args=', '-p', String(pid)], env);
  const query = `(Get-CimInstance Win32_Process -Filter 'ProcessId=${pid}').CommandLine`;
  return outputOf('powershell.exe', ['-NoProfile', '-Command', query], env);
}

/** cloudflared does not watch its parent, so a crash leaves it running. */
export async function endOrphan(context: Context): Promise<void> {
  const files = tunnelFiles(context);
  const pid = Number(await readIfPresent(files.pid));
  if (!Number.isSafeInteger(pid) || pid <= 1) return;
  // Process ids are reused. Only ours was started with this data folder's configuration file.
  const commandLine = await commandLineOf(pid, context.env);
  if (commandLine?.includes('--no-autoupdate') && commandLine.includes(files.config)) {
    process.kill(pid, 'SIGKILL');
    context.log.info(`Ended cloudflared ${pid}, left by an earlier run`);
  }
  await rm(files.pid, { force: true });
}
