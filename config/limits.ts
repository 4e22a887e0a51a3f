/** The length of leanSpec's validator list. */
export const MAX_VALIDATORS = 4096;
export const MAX_NODES = 4096;
/** Values in a file once its aliases are expanded. Their text is limited to `MAX_FILE_BYTES`. */
export const MAX_VALUES = 250_000;
export const MAX_DEPTH = 32;
export const MAX_PORT = 65_535;
/** The end of the year 9999. A time given in milliseconds by mistake is larger. */
export const LATEST_GENESIS_TIME = 253_402_300_799;

export const TOO_DEEP = `Values are nested past the limit of ${MAX_DEPTH} levels. Flatten them.`;
export const TOO_MANY_VALUES = `With any aliases expanded, the file is past the limit of ${MAX_VALUES} values or 10 MB. Make it smaller.`;
