const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** The listeners stay, because npm passes on a Ctrl-C that the terminal has already delivered. */
export function whenAskedToStop(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
}
