import { app, BrowserWindow, Menu, nativeImage, Tray } from 'electron';

app.whenReady().then(() => {
  if (process.argv.includes('--window')) {
    new BrowserWindow({ width: 1100, height: 720 }).loadURL('data:text/html,<p>Hello');
    return;
  }
  globalThis.tray = new Tray(
    nativeImage.createFromBitmap(Buffer.alloc(16 * 16 * 4, 200), { width: 16, height: 16 }),
  );
  globalThis.tray.setContextMenu(Menu.buildFromTemplate([{ role: 'quit' }]));
});
