import { setTimeout as delay } from 'node:timers/promises';

/** Resolves to the first truthy value of the condition. A condition that throws has not been met yet. */
export async function until<Value>(condition: () => Value | Promise<Value>, timeoutMs = 20_000) {
  const failure = new Error(`Never happened: ${condition}`);
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await delay(15)) {
    try {
      const value = await condition();
      if (value) return value as NonNullable<Exclude<Value, false>>;
    } catch (error) {
      failure.cause = error;
    }
  }
  throw failure;
}
