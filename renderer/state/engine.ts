import { create } from 'zustand';
import type { State } from '#shared/domain/state.ts';
import { call, subscribe } from './bridge.ts';

/** The engine's state. Nothing renders until the first snapshot has filled it. */
export const useEngine = create<State>(() => ({}) as State);

export async function followEngine(): Promise<void> {
  subscribe(({ name, data }) => name === 'state' && useEngine.setState(data));
  useEngine.setState(await call('state'));
}
