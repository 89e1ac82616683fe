import { z } from 'zod';
import { Account } from '../domain/account.ts';
import { ActivityHour, DeliveryDetail, DeliveryPage, DeliveryQuery, Facets } from '../domain/delivery.ts';
import { Id } from '../domain/fields.ts';
import { Notice } from '../domain/notice.ts';
import { Pull } from '../domain/pull.ts';
import { AvailableRepo, EventNames, NotifyLevel, Repo } from '../domain/repo.ts';
import { Settings } from '../domain/settings.ts';
import { Finding, State, Status } from '../domain/state.ts';
import { Bytes, command, Nothing, type CallOf, type HandlersOf } from './declare.ts';

const id = Id;
const ref = Id.describe('An id, `owner/repo`, a URL or the folder of a clone; `@name` for an organisation');

/** Everything the engine can be asked. IPC, the local API, the command line and MCP derive from it. */
export const commands = {
  state: command('GET /state', 'A snapshot of the whole state', {}, State),
  status: command('GET /status', 'Status and health figures', {}, Status),
  sync: command('POST /sync', 'Reconcile, catch up and poll now', {}, z.object({ recovered: z.number() })),
  doctor: command('POST /doctor', 'Check everything a delivery depends on', {}, z.array(Finding)),
  'alerts.dismiss': command('DELETE /alerts/{kind}', 'Dismiss an alert', { kind: z.string() }, Nothing),
  'settings.update': command('PATCH /settings', 'Change settings', Settings.partial().shape, Settings),

  'account.signIn': command(
    'POST /account',
    'Sign in with a token, or with the one gh holds',
    { token: z.string().optional() },
    Account,
  ),
  'account.signOut': command('DELETE /account', 'Forget the saved token', {}, Account),

  'repos.list': command('GET /repos', 'Repositories and their switches', {}, z.array(Repo)),
  'repos.available': command('GET /available-repos', 'What the account can see', {}, z.array(AvailableRepo)),
  'repos.add': command(
    'POST /repos',
    'Add a repository or organisation and switch it on',
    { ref, events: EventNames.optional() },
    Repo,
  ),
  'repos.update': command(
    'PATCH /repos/{ref}',
    'Flip a switch, or change events or notifications',
    { ref, enabled: z.boolean().optional(), events: EventNames.optional(), notify: NotifyLevel.optional() },
    Repo,
  ),
  'repos.remove': command(
    'DELETE /repos/{ref}',
    'Delete the hook and forget the repository',
    { ref },
    z.object({ warning: z.string().nullable() }),
  ),
  'repos.ping': command('POST /repos/{ref}/ping', 'Have GitHub send a ping', { ref }, Nothing),
  'repos.rotateSecret': command('POST /repos/{ref}/secret', 'Give the hook a new secret', { ref }, Nothing),
  'orgs.list': command('GET /orgs', 'Organisations and their switches', {}, z.array(Repo)),
  'hooks.removeAll': command('DELETE /hooks', 'Switch everything off and delete every hook', {}, Nothing),

  'deliveries.list': command(
    'GET /deliveries',
    'Deliveries, newest first',
    DeliveryQuery.shape,
    DeliveryPage,
  ),
  'deliveries.get': command('GET /deliveries/{id}', 'One delivery', { id }, DeliveryDetail),
  'deliveries.body': command('GET /deliveries/{id}/body', 'The bytes that arrived', { id }, Bytes),
  'deliveries.clear': command('DELETE /deliveries', 'Clear the history, except pending work', {}, Nothing),
  'deliveries.facets': command('GET /facets', 'The values that filters can take', {}, Facets),
  'deliveries.activity': command('GET /activity', 'The last 24 hours', {}, z.array(ActivityHour)),

  'pulls.list': command('GET /pulls', 'Open pull requests and last week’s closed ones', {}, z.array(Pull)),

  'notices.list': command('GET /notifications', 'Recent notifications', {}, z.array(Notice)),
  'notices.markRead': command('POST /notifications/read', 'Mark all as read', {}, Nothing),
};

export type Commands = typeof commands;
export type CommandName = keyof Commands;
export type Handlers = HandlersOf<Commands>;
export type Call = CallOf<Commands>;
