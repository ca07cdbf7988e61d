export const MEGABYTE: number = 2 ** 20;

export const MAX_NESTING: number = 200;
export const MAX_COLUMNS: number = 256;
export const MAX_BODY_ATOMS: number = 1000;
/** The most characters in one string or cell. */
export const MAX_TEXT_LENGTH: number = 64 * MEGABYTE;
