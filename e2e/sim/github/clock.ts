export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

/** GitHub's clock: real time plus whatever a test has added. */
export class Clock {
  #offset = 0;
  #frozenAt: number | undefined;

  now() {
    return (this.#frozenAt ?? Date.now()) + this.#offset;
  }

  advance(ms: number) {
    this.#offset += ms;
  }

  set(time: number | Date) {
    this.advance(Number(time) - this.now());
  }

  freeze() {
    this.#frozenAt ??= Date.now();
  }

  reset() {
    this.#offset = 0;
    this.#frozenAt = undefined;
  }
}

/** GitHub gives whole seconds, so two changes can carry the same time. */
export function timestamp(ms: number | undefined) {
  return ms === undefined ? null : new Date(ms).toISOString().replace(/\.\d+Z$/, 'Z');
}

export const epochSeconds = (ms: number) => Math.floor(ms / SECOND);
