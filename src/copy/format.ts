/** What COPY's input and output share. */

export const BINARY_SIGNATURE = Buffer.from("PGCOPY\n\xff\r\n\0", "latin1");
/** In place of a row's count of fields. */
export const BINARY_TRAILER = -1;

/** The control characters that the text format spells with a backslash and a letter. */
export const ESCAPE_LETTERS: Readonly<Record<string, string>> = {
  "\b": "b",
  "\f": "f",
  "\n": "n",
  "\r": "r",
  "\t": "t",
  "\v": "v",
};

export const NEWLINE = 0x0a;
export const RETURN = 0x0d;
export const BACKSLASH = 0x5c;
export const PERIOD = 0x2e;
