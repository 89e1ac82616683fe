import { spawn, type ChildProcessWithoutNullStreams } from 'node:child_process';
import { parse } from 'node:path';
import type { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { SECOND } from '#shared/base/time.ts';
import { OVERDUE, unlessAborted, within } from '../deadline.ts';
import { currentPlatform } from '../platform/current.ts';
import { maskedDescriptors } from './descriptors.ts';
import { capture, exitOf, outputOf } from './program-output.ts';
import { sendSignal } from './signals.ts';

const GRACE = 2 * SECOND;
/** A process that belongs to another user, or is stuck in the kernel, survives even SIGKILL. */
const KILL_WAIT = SECOND;

export interface ProcessOptions {
  cwd: string;
  env: NodeJS.ProcessEnv;
  input?: Uint8Array;
  /** Ends the process and everything it started. */
  signal: AbortSignal;
  onOutput: (text: string) => void;
  onStart?: (pid: number) => void;
}

export const ps = (...args: string[]) => outputOf('ps', args, { PATH: '/bin:/usr/bin' });

async function runningProcesses() {
  const listing = (await ps('-A', '-o', 'pid=', '-o', 'ppid=', '-o', 'pgid=', '-o', 'stat=')) ?? '';
  const rows = listing.split('\n').map((line) => line.trim().split(/\s+/));
  return rows
    .filter((row) => !row[3]?.startsWith('Z'))
    .map(([pid, parent, group]) => ({ pid: Number(pid), parent: Number(parent), group: Number(group) }));
}

/** Asks the whole tree to end, gives it time to tidy up, and then insists. */
export async function endTree(pid: number, grace = GRACE): Promise<void> {
  if (currentPlatform.killTree)
    return void (await capture(currentPlatform.killTree(pid, process.env), process.env));

  // A child may leave its process group, so descendants are found by parentage as well.
  const running = await runningProcesses();
  const tree = [pid];
  for (const member of tree)
    tree.push(...running.flatMap((other) => (other.parent === member ? [other.pid] : [])));
  const signalAll = (signal: NodeJS.Signals) => {
    const strays = running.filter((other) => tree.includes(other.pid) && other.group !== pid);
    for (const target of [-pid, ...strays.map((stray) => stray.pid)]) sendSignal(target, signal);
  };
  const isAnyLeft = async () =>
    (await runningProcesses()).some((other) => other.group === pid || tree.includes(other.pid));

  signalAll('SIGTERM');
  for (const deadline = Date.now() + grace; Date.now() < deadline && (await isAnyLeft());) await delay(50);
  signalAll('SIGKILL');
}

/** What a command left running would die of a closed pipe. This reader lasts as long as that does, even past a quit. */
function discardRest(output: Readable): void {
  const [file, args] = currentPlatform.discardInput(process.env);
  try {
    spawn(file, args, {
      stdio: [output, 'ignore', 'ignore', ...maskedDescriptors()],
      detached: true,
      windowsHide: true,
      cwd: parse(file).root,
      env: {},
    })
      .on('error', () => undefined)
      .unref();
  } catch {
    // The pipe has closed meanwhile.
  }
}

/** Resolves to the exit code, or null if a signal ended it. */
export async function runProcess(
  file: string,
  args: string[],
  { cwd, env, input, signal, onOutput, onStart }: ProcessOptions,
): Promise<number | null> {
  signal.throwIfAborted();
  const child = spawn(file, args, {
    cwd,
    env,
    stdio: ['pipe', 'pipe', 'pipe', ...maskedDescriptors()],
    detached: currentPlatform.hasProcessGroups,
    windowsHide: true,
  }) as ChildProcessWithoutNullStreams;
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', onOutput);
  if (child.pid) onStart?.(child.pid);
  // A command need not read its input.
  child.stdin.on('error', () => undefined).end(input);

  const exited = exitOf(child);
  try {
    const exit = await unlessAborted(signal, exited);
    if (exit) {
      for (const output of [child.stdout, child.stderr]) if (!output.readableEnded) discardRest(output);
      return exit.code;
    }
    if (child.pid) await endTree(child.pid);
    const late = await within(KILL_WAIT, exited);
    return late === OVERDUE ? null : late.code;
  } finally {
    for (const stream of child.stdio) stream?.destroy();
    child.unref();
  }
}
