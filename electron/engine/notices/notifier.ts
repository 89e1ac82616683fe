export interface Message {
  title: string;
  body: string;
  /** Opened by a click. Without one, a click shows the list in the window. */
  url: string | null;
}

/** Raises a native notification, and rejects if the system refuses it. */
export type Notifier = (message: Message) => Promise<void>;
