import { nativeImage, Notification, type NativeImage } from 'electron';
import { SECOND } from '#shared/time.ts';
import type { Notifier } from '../engine/notices/notifier.ts';
import { appIconPath } from './icons.ts';
import { openInBrowser } from './security.ts';

const MOST_KEPT = 100;

/** Linux daemons read the body as markup. The title is always plain text. */
function literal(body: string): string {
  if (process.platform !== 'linux') return body;
  return body
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;')
    .replaceAll('\\', '&#92;');
}

export function createNotifier(showList: () => void): Notifier {
  // A notification that is garbage-collected stops reporting clicks.
  const kept: Notification[] = [];
  let icon: NativeImage | undefined;

  return ({ title, body, url }) =>
    new Promise((resolve, reject) => {
      if (!Notification.isSupported()) throw new Error('this desktop has no notification service');
      if (process.platform !== 'darwin') icon ??= nativeImage.createFromPath(appIconPath());
      const notification = new Notification({ title, body: literal(body), icon });
      if (kept.push(notification) > MOST_KEPT) kept.shift();

      notification.on('click', () => (url ? void openInBrowser(url) : showList()));
      notification.once('show', () => resolve());
      notification.once('failed', (_, reason) => reject(new Error(reason || 'it gave no reason')));
      // Under "do not disturb" neither event may come, and that is no refusal.
      setTimeout(resolve, 10 * SECOND).unref();
      notification.show();
    });
}
