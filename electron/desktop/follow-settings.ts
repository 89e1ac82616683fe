import { dialog, nativeTheme } from 'electron';
import type { Settings } from '#shared/domain/settings.ts';
import { messageOf } from '#shared/errors.ts';
import type { Engine } from '../engine/engine.ts';
import { setStartAtLogin } from './login-item.ts';

/** Applies the settings that belong to the desktop. */
export function followSettings(engine: Engine): void {
  // At the start an entry is refreshed, in case the app has moved, but another data folder's is not removed.
  let startsAtLogin = false;

  async function explainAndRevert(error: unknown): Promise<void> {
    await engine.call('settings.update', { startAtLogin: false });
    await dialog.showMessageBox({
      type: 'warning',
      message: 'Hooktray cannot start at login',
      detail: messageOf(error),
    });
  }

  function apply({ theme, startAtLogin }: Settings): void {
    nativeTheme.themeSource = theme;
    if (startAtLogin === startsAtLogin) return;
    startsAtLogin = startAtLogin;
    setStartAtLogin(startAtLogin)
      .catch(explainAndRevert)
      .catch((error) => engine.log.error('Setting start at login', error));
  }

  apply(engine.state.settings);
  engine.subscribe(({ name, data }) => name === 'state' && data.settings && apply(data.settings));
}
