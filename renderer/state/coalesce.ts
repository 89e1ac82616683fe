const BREATHER = 100;

/** Runs at once. Calls made meanwhile become one more run after a breather, so a burst cannot swamp the window. */
export function coalesce(work: () => Promise<unknown>): () => void {
  let isRunning = false;
  let isWanted = false;
  async function run(): Promise<void> {
    isRunning = true;
    try {
      do {
        isWanted = false;
        await work();
        if (isWanted) await new Promise((resolve) => setTimeout(resolve, BREATHER));
      } while (isWanted);
    } finally {
      isRunning = false;
    }
  }
  return () => (isRunning ? void (isWanted = true) : void run());
}
