import type { Command } from 'commander';
import { decodeText } from '#shared/base/decode-text.ts';
import { HooktrayError } from '#shared/base/errors.ts';
import type { JobDetail } from '#shared/domain/job.ts';
import { api } from '../api.ts';
import { interruption, readInput, readSecret } from '../input.ts';
import { printJson, printTable, say, StateWord, wantsJson } from '../output.ts';
import { firstOutcomes } from '../settle.ts';

function outcomeOf({ status, error, attempts, type }: JobDetail): string {
  const last = attempts.at(-1);
  if (status === 'done')
    return `${type === 'forward' ? 'answered' : 'exited with'} ${last?.code} in ${last?.durationMs} ms`;
  return `${error ?? 'It waits behind earlier ones.'}${status === 'queued' && error ? ' It will be tried again.' : ''}`;
}

async function readBody(file: string): Promise<string> {
  const body = decodeText(await readInput(file));
  if (body.trim()) return body;
  const source = file === '-' ? 'standard input' : file;
  throw new HooktrayError('invalid', `--body: ${source} is empty. Give it the body to send.`);
}

export function addReplayCommand(program: Command): void {
  program
    .command('replay')
    .description('send deliveries through the rules again, or to a URL')
    .argument('<id...>', 'ids from the log')
    .option('--to <url>', 'a port, host:port/path or URL to send to instead')
    .option('--secret-stdin', 'sign for that URL with a secret read from standard input')
    .option('--body <file>', 'send this body instead; - for standard input')
    .action(
      async (
        ids: string[],
        options: { to?: string; secretStdin?: true; body?: string },
        command: Command,
      ) => {
        if (options.secretStdin && options.body === '-')
          throw new HooktrayError('invalid', 'Standard input can hold the secret or the body, not both.');
        const secret = options.secretStdin && (await readSecret('secret'));
        const body = options.body && (await readBody(options.body));
        const signal = interruption();

        for (const { id, replayOf } of await api.call('deliveries.replay', {
          ids,
          to: options.to,
          secret,
          body,
        })) {
          const jobs = await firstOutcomes(id, signal);
          const { rules, ...delivery } = await api.call('deliveries.get', { id });
          if (jobs.some(({ status }) => status !== 'done')) process.exitCode = 1;
          if (wantsJson(command)) {
            printJson({ ...delivery, rules, jobs });
            continue;
          }
          say(
            `Replayed ${replayOf} as ${id}.${delivery.status === 'ignored' ? ' No rule acts on it; --to sends it to a URL.' : ''}`,
          );
          printTable(jobs.map((job) => [new StateWord(job.status), job.target, outcomeOf(job)]));
        }
      },
    );
}
