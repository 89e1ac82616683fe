import { delimiter } from 'node:path';
import type { EventSummary } from '#shared/domain/event.ts';
import { outputOf } from '../util/executables.ts';

const WITHHELD = /^((GH|GITHUB)(_ENTERPRISE)?_TOKEN|HOOKTRAY_TUNNEL_TOKEN|ELECTRON_RUN_AS_NODE)$/i;

/** `cmd.exe` expands a variable before it parses the line, which would let a branch name become a command. */
export function shellFor(commandLine: string): [file: string, args: string[]] {
  return process.platform === 'win32'
    ? ['powershell.exe', ['-NoProfile', '-NonInteractive', '-Command', commandLine]]
    : ['/bin/sh', ['-c', commandLine]];
}

/** An app started from the Dock or at login has a bare PATH, so the user's shell is asked for theirs. */
export async function userPath(env: NodeJS.ProcessEnv): Promise<string | undefined> {
  const isFromTerminal = Boolean(env.TERM);
  if (isFromTerminal || !env.SHELL || process.platform === 'win32') return undefined;
  // Start-up files may print anything, so the line is picked out of the whole environment.
  const printed = await outputOf(env.SHELL, ['-ilc', 'echo; /usr/bin/env'], env);
  const path = /^PATH=(.+)$/m.exec(printed ?? '')?.[1];
  return path && [path, env.PATH].filter(Boolean).join(delimiter);
}

/** The engine's own environment, without the token under any name. */
export function inheritedEnvironment(
  env: NodeJS.ProcessEnv,
  token: string | undefined,
  path: string | undefined,
): NodeJS.ProcessEnv {
  const kept = Object.entries(env).filter(
    ([name, value]) => !WITHHELD.test(name) && !(token && value?.includes(token)),
  );
  return { ...Object.fromEntries(kept), ...(path && { PATH: path }) };
}

export function eventVariables(event: EventSummary, eventFile: string): NodeJS.ProcessEnv {
  const values = {
    EVENT: event.event,
    ACTION: event.action,
    REPO: event.repo,
    BRANCH: event.branch,
    TAG: event.push?.tag ?? event.release?.tag,
    SHA: event.sha,
    SOURCE: event.source,
    VIA: event.via,
    DELIVERY_ID: event.deliveryId,
    EVENT_FILE: eventFile,
  };
  // A variable cannot hold a NUL, and the system limits its length.
  return Object.fromEntries(
    Object.entries(values).map(([name, value]) => [
      `HOOKTRAY_${name}`,
      (value ?? '').replaceAll('\0', '').slice(0, 4096),
    ]),
  );
}
