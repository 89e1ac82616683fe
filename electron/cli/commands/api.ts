import type { Command } from 'commander';
import { locateApi } from '../../control/client.ts';
import { API_PREFIX } from '../../control/routes.ts';
import { api, home } from '../api.ts';
import { print, say } from '../output.ts';

export function addApiCommands(program: Command): void {
  const group = program
    .command('api')
    .description('reach the local API from other programs')
    .addHelpText('after', '\nExample:\n  hooktray api header | curl -H @- "$(hooktray api url)/status"');

  group
    .command('url')
    .description('print its base URL')
    .action(async () => print((await locateApi(home)).url + API_PREFIX));

  group
    .command('header')
    .description('print the Authorization header, for curl -H @-')
    .action(async () => print(`Authorization: Bearer ${(await locateApi(home)).key}`));

  group
    .command('regenerate-key')
    .description('replace the key; the old one stops working at once')
    .action(async () => {
      await api.call('api.regenerateKey');
      say('The key has been replaced.');
    });

  program
    .command('mcp')
    .description('serve the Model Context Protocol on standard input and output')
    .action(async () => (await import('../mcp/server.ts')).serveMcp());
}
