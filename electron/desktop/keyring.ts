import { safeStorage } from 'electron';
import type { Keyring } from '../engine/vault.ts';

/* eslint-disable @typescript-eslint/require-await -- the synchronous methods must reject, not throw */

/** Null where there is no real keyring. The asynchronous methods came in Electron 42. */
export async function openKeyring(): Promise<Keyring | null> {
  // With this backend Electron "encrypts" with a key that everyone knows.
  if (process.platform === 'linux' && safeStorage.getSelectedStorageBackend() === 'basic_text') return null;

  if (typeof safeStorage.encryptStringAsync !== 'function') {
    if (!safeStorage.isEncryptionAvailable()) return null;
    return {
      encrypt: async (text) => safeStorage.encryptString(text),
      decrypt: async (data) => safeStorage.decryptString(data),
    };
  }
  if (!(await safeStorage.isAsyncEncryptionAvailable())) return null;
  return {
    async encrypt(text) {
      const sealed = await safeStorage.encryptStringAsync(text);
      // A named backend does not prove that a keyring is running; Chromium marks its known key "v10".
      if (process.platform === 'linux' && sealed.toString('latin1', 0, 3) === 'v10')
        throw new Error('No keyring is running');
      return sealed;
    },
    decrypt: async (data) => (await safeStorage.decryptStringAsync(data)).result,
  };
}
