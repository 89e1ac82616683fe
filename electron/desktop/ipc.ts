import { ipcMain } from 'electron';
import { CALL_CHANNEL } from '#shared/contract/channels.ts';
import { dispatcher } from '#shared/contract/declare.ts';
import { desktopCommands } from '#shared/contract/desktop.ts';
import { toFailure, type Result } from '#shared/errors.ts';
import type { Engine } from '../engine/engine.ts';
import { desktopHandlers } from './desktop-handlers.ts';
import type { MainWindow } from './main-window.ts';

/** The only entrance from the window: the sender is checked here, and the arguments by the contract. */
export function connectIpc(starting: Promise<Engine>, window: MainWindow): void {
  const dispatching = starting.then((engine) => {
    engine.subscribe((event) => window.send(event));
    const desktop = dispatcher(desktopCommands, desktopHandlers(engine, window));
    return (name: string, input: unknown) =>
      (Object.hasOwn(desktopCommands, name) ? desktop : engine.dispatch)(name, input);
  });
  // A failure to start has its own dialog.
  dispatching.catch(() => undefined);

  ipcMain.handle(CALL_CHANNEL, async (event, name: unknown, input: unknown): Promise<Result<unknown>> => {
    // Read before any await, after which the frame may be gone.
    if (!window.owns(event.senderFrame))
      return { ok: false, error: { code: 'refused', message: 'Unknown sender.' } };
    try {
      return { ok: true, value: await (await dispatching)(String(name), input) };
    } catch (error) {
      return { ok: false, error: toFailure(error) };
    }
  });
}
