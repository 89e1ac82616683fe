import { waitForBusName } from './bus.ts';
import type { Session } from './session.ts';

export async function startKeyring(session: Session) {
  const args = ['--foreground', '--unlock', '--components=secrets'];
  await session.start('gnome-keyring-daemon', args, 'password of a throwaway keyring');
  await waitForBusName(session, 'org.freedesktop.secrets');
}
