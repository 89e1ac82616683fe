import { EventEmitter, once } from 'node:events';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { app, BrowserWindow, nativeTheme, type WebFrameMain } from 'electron';
import { EVENT_CHANNEL } from '#shared/contract/channels.ts';
import type { Destination, WindowEvent } from '#shared/contract/desktop.ts';
import { within } from '../engine/base/deadline.ts';
import type { Home } from '../engine/base/home.ts';
import { APP_URL } from './app-protocol.ts';
import { appIconPath } from './icons.ts';
import { recallPlacement, rememberPlacement } from './window-memory.ts';

const LONGEST_OPENING = 2000;

/** The one window. Closing destroys it, so that a closed window costs no memory. */
export class MainWindow {
  private window: BrowserWindow | null = null;
  private readonly page = new EventEmitter();

  constructor(
    private readonly home: Home,
    private readonly preload: URL,
  ) {}

  get browserWindow(): BrowserWindow | null {
    return this.window;
  }

  show(destination?: Destination): void {
    void app.dock?.show();
    if (!this.window) return this.create(destination);
    if (this.window.isMinimized()) this.window.restore();
    this.window.show();
    if (destination) this.send({ name: 'navigate', data: { to: destination } });
  }

  /** Resolves once a window that is opening has drawn its data, or has taken too long. */
  async firstPaint(): Promise<void> {
    if (this.window) await within(LONGEST_OPENING, once(this.page, 'painted'));
  }

  /** Only the page can tell, since it is ready to show before its data has come. */
  notePainted(): void {
    this.page.emit('painted');
  }

  destroy(): void {
    if (this.window) rememberPlacement(this.memory, this.window);
    this.window?.destroy();
  }

  send(event: WindowEvent): void {
    this.window?.webContents.send(EVENT_CHANNEL, event);
  }

  /** Whether a frame is our own page, at the top of our own window. */
  owns(frame: WebFrameMain | null): boolean {
    return frame !== null && frame === this.window?.webContents.mainFrame && frame.url.startsWith(APP_URL);
  }

  private get memory(): string {
    return join(this.home.desktop, 'window.json');
  }

  private create(destination: Destination | undefined): void {
    const { isMaximized, ...bounds } = recallPlacement(this.memory);
    const window = (this.window = new BrowserWindow({
      ...bounds,
      minWidth: 820,
      minHeight: 560,
      show: false,
      title: 'Hooktray',
      icon: appIconPath(),
      backgroundColor: nativeTheme.shouldUseDarkColors ? '#17171b' : '#ffffff',
      webPreferences: {
        preload: fileURLToPath(this.preload),
        sandbox: true,
        contextIsolation: true,
        spellcheck: false,
      },
    }));
    window.on('close', () => rememberPlacement(this.memory, window));
    window.on('closed', () => (this.window = null));
    // A dead page is of no use, and the next "Open" makes a fresh one.
    window.webContents.on('render-process-gone', () => window.destroy());
    // It rejects only if the window is closed while loading.
    const loaded = window.loadURL(destination ? `${APP_URL}#${destination}` : APP_URL).catch(() => undefined);
    // On Wayland a hidden window may never be painted, and so never be ready to show.
    void within(LONGEST_OPENING, Promise.race([once(window, 'ready-to-show'), loaded])).then(() => {
      if (window.isDestroyed()) return;
      if (isMaximized) window.maximize();
      window.show();
    });
  }
}
