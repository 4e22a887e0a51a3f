/** A line of shell for a test client. Without the signal, the client ends and prints nothing. */
export const REPORT_SIGINT = 'trap "echo got SIGINT; exit 0" INT';

/** The same plugin files, with SIGINT as the client's stop signal. */
export const withStopSignal = (files) =>
  Object.fromEntries(Object.entries(files).map(([path, text]) => [path, text.replace("{", '{ stopSignal: "SIGINT",')]));
