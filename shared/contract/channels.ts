// Apart from the contract so that the preload script bundles nothing else.
export const CALL_CHANNEL = 'hooktray:call';
export const EVENT_CHANNEL = 'hooktray:event';
