/** A failure whose message tells the user what to do, so a stack trace would only be noise. */
export class SetupError extends Error {
  constructor(message, exitCode = 1) {
    super(message);
    this.exitCode = exitCode;
  }
}

export function say(message) {
  console.error(`hooktray: ${message.replaceAll('\n', '\n  ')}`);
}

export async function runScript(script) {
  try {
    await script();
  } catch (error) {
    if (!(error instanceof SetupError)) throw error;
    say(error.message);
    process.exitCode = error.exitCode;
  }
}
