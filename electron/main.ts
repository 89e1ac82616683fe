import { app, dialog, net, powerMonitor } from 'electron';
import { messageOf } from '#shared/errors.ts';
import { hostEngine } from './control/host.ts';
import { installAppMenu } from './desktop/app-menu.ts';
import { declareAppScheme, serveApp } from './desktop/app-protocol.ts';
import { followSettings } from './desktop/follow-settings.ts';
import { connectIpc } from './desktop/ipc.ts';
import { openKeyring } from './desktop/keyring.ts';
import { claimIdentity, stayInTray } from './desktop/lifecycle.ts';
import { wasStartedAtLogin } from './desktop/login-item.ts';
import { MainWindow } from './desktop/main-window.ts';
import { createNotifier } from './desktop/notifier.ts';
import { lockDown } from './desktop/security.ts';
import { createTray } from './desktop/tray.ts';
import { homeOf } from './engine/home.ts';

const home = homeOf(process.env);

async function start(): Promise<void> {
  await app.whenReady();
  lockDown();
  serveApp(new URL('../renderer/', import.meta.url));
  const window = new MainWindow(home, new URL('../preload/preload.cjs', import.meta.url));
  const starting = openKeyring().then((keyring) =>
    hostEngine({
      env: process.env,
      storeWorker: new URL('store-worker.js', import.meta.url),
      keyring,
      // Chromium's network stack knows the system's proxy and certificates.
      fetch: (url, init) => net.fetch(url, { ...init, cache: 'no-store' } as RequestInit),
      notifier: createNotifier(() => window.show('notifications')),
    }),
  );
  // The window loads while the engine starts; its first call waits for the engine.
  connectIpc(starting, window);
  stayInTray(starting, window);
  installAppMenu(starting, window);
  if (wasStartedAtLogin()) app.dock?.hide();
  else window.show();

  const engine = await starting;
  followSettings(engine);
  createTray(engine, window);
  powerMonitor.on('resume', engine.wake);
}

function failToStart(error: unknown): void {
  console.error(messageOf(error));
  dialog.showErrorBox('Hooktray cannot start', messageOf(error));
  app.exit(1);
}

declareAppScheme();
// Not awaited: Electron holds back `ready` until this module has finished loading.
if (claimIdentity(home)) start().catch(failToStart);
else app.quit();
