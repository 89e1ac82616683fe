import { app } from 'electron';
import type { Engine } from '../engine/engine.ts';
import type { Home } from '../engine/home.ts';
import type { MainWindow } from './main-window.ts';

/** Must equal `appId` in the packaging configuration, or Windows shows no notifications. */
const APP_ID = 'app.hooktray.Hooktray';

/** Returns false if the app is already open on this data folder; that instance then shows its window. */
export function claimIdentity(home: Home): boolean {
  app.setPath('userData', home.desktop);
  if (process.platform === 'win32') app.setAppUserModelId(app.isPackaged ? APP_ID : process.execPath);
  return app.requestSingleInstanceLock();
}

/** The app outlives its window, and stops the engine before it ends. */
export function stayInTray(starting: Promise<Engine>, window: MainWindow): void {
  app.on('window-all-closed', () => app.dock?.hide());
  app.on('second-instance', () => window.show());
  app.on('activate', () => window.show());
  for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => app.quit());

  app.on('will-quit', (event) => {
    event.preventDefault();
    void starting.then((engine) => engine.stop()).finally(() => app.exit());
  });
}
