import type { Command } from 'commander';
import { HooktrayError } from '#shared/base/errors.ts';
import type { EndpointWithSecret } from '#shared/domain/endpoint.ts';
import type { CustomScheme } from '#shared/providers/custom-scheme.ts';
import { PROVIDER_NAMES, type ProviderName } from '#shared/providers/table.ts';
import { api } from '../api.ts';
import { setupAdvice, setupRows, withUrl } from '../endpoint-setup.ts';
import { commaList, decimal, positiveInteger, readSecret } from '../input.ts';
import { confirm, printJson, printList, printTable, report, say, StateWord, wantsJson } from '../output.ts';

interface AddOptions extends Partial<CustomScheme> {
  provider: ProviderName;
  secretStdin?: true;
  allow?: string[];
}

function showWithSecret(command: Command, endpoint: EndpointWithSecret): void {
  if (wantsJson(command)) return printJson(endpoint);
  printTable(setupRows(endpoint));
  setupAdvice(endpoint).forEach(say);
}

export function addEndpointCommands(program: Command): void {
  const group = program.command('endpoint').description('take webhooks from other senders');

  group
    .command('add <name>')
    .description('add an endpoint and print its URL')
    .requiredOption('--provider <name>', PROVIDER_NAMES.join(', '))
    .option('--secret-stdin', 'read the secret from standard input; otherwise one is generated')
    .option('--allow <ranges>', 'accept only these sender addresses', commaList)
    .optionsGroup('For --provider hmac:')
    .option('--header <name>', 'the header that holds the signature (X-Signature)')
    .option('--prefix <text>', 'what stands before it, such as sha256=')
    .option('--token', 'the header holds the secret itself, and nothing is signed')
    .option('--separator <text>', 'what stands between the entries of a header that holds several')
    .option('--algorithm <name>', 'sha256, sha1 or sha512')
    .option('--encoding <name>', 'hex, base64 or base64url')
    .option(
      '--signed <template>',
      'what is signed, from {body}, {form}, {timestamp}, {id}, {method} and {url}',
    )
    .option('--timestamp-header <name>', 'the header that holds the time')
    .option('--timestamp-entry <name>', 'or its entry in the signature header, such as ts')
    .option('--timestamp-format <name>', 'for test events: seconds, milliseconds or iso')
    .option('--max-age-seconds <n>', 'the age limit (300)', positiveInteger)
    .option('--id <where>', 'where the delivery id is: header:NAME or body:PATH')
    .option('--event <where>', 'where the event type is')
    .action(
      async (name: string, { provider, secretStdin, allow, ...scheme }: AddOptions, command: Command) => {
        const secret = secretStdin && (await readSecret('secret'));
        const added = await api.call('endpoints.add', {
          name,
          provider,
          secret,
          allow,
          scheme: Object.keys(scheme).length ? scheme : undefined,
        });
        showWithSecret(command, await withUrl(added));
      },
    );

  group
    .command('list')
    .description('list the endpoints')
    .action(async (_, command: Command) =>
      printList(command, await api.call('endpoints.list'), {
        heading: ['NAME', 'PROVIDER', 'STATE', 'URL'],
        row: ({ name, provider, verified, enabled, url, path, urlChanged }) => [
          name,
          verified ? provider : `${provider} (unverified)`,
          new StateWord(enabled ? 'on' : 'off'),
          `${url ?? path}${urlChanged ? ' (changed: give it to the sender)' : ''}`,
        ],
        empty: 'No endpoints yet. Add one with “hooktray endpoint add NAME --provider stripe”.',
      }),
    );

  group
    .command('secret <name>')
    .description('replace its secret')
    .option('--secret-stdin', 'with one read from standard input')
    .option('--generate', 'with a random one, which is printed')
    .option('--overlap <hours>', 'how long the old one still works', decimal, 24)
    .action(
      async (
        name: string,
        { secretStdin, generate, overlap }: { secretStdin?: true; generate?: true; overlap: number },
        command: Command,
      ) => {
        if (secretStdin === generate) {
          throw new HooktrayError(
            'invalid',
            'A stored secret is never shown. To replace it, give either --secret-stdin or --generate.',
          );
        }
        const endpoint = await api.call('endpoints.setSecret', {
          name,
          secret: secretStdin && (await readSecret('secret')),
          overlapHours: overlap,
        });
        if (endpoint.secret && !wantsJson(command)) printTable([['Secret', endpoint.secret]]);
        report(
          command,
          endpoint,
          overlap ? `Saved. The old secret works for another ${overlap} hours.` : 'Saved.',
        );
      },
    );

  for (const [verb, enabled] of [
    ['enable', true],
    ['disable', false],
  ] as const) {
    group
      .command(`${verb} <name>`)
      .description(`switch an endpoint ${enabled ? 'on' : 'off'}`)
      .action(async (name: string, _, command: Command) =>
        report(command, await api.call('endpoints.update', { name, enabled }), 'Saved.'),
      );
  }

  group
    .command('test <name>')
    .description('send it a correctly signed test event')
    .action(async (name: string, _, command: Command) => {
      const delivery = await api.call('endpoints.test', { name });
      report(command, delivery, `Stored as delivery ${delivery.id}.`);
    });

  group
    .command('remove <name>')
    .description('remove an endpoint')
    .action(async (name: string, _, command: Command) => {
      await api.call('endpoints.remove', { name });
      confirm(command, 'Removed.');
    });
}
