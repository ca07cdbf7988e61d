/** `password='…'` in a binding's options, or `password=…` in a URL's query or a properties file. */
const PASSWORD_OPTION = /((?:password|passwd|pwd)\s*=[ \t]*)(?:'((?:''|\\'|[^'\r\n])*)|""([^"\r\n]*)|([^,"\r\n]*))/gi;

/** `scheme://user:…@`, up to the last `@`, since people leave that character unescaped in passwords. */
const URL_PASSWORD = /(:\/\/[^\s'":/]{0,256}:)((?:''|""|[^'"\r\n]){1,1024})(?=@)/g;

/** Masks passwords in program text or a message. The length stays, so offsets and carets still line up. */
export function redactSecrets(text: string): string {
  return text
    .replace(URL_PASSWORD, (_match, before: string, secret: string) => before + mask(secret))
    .replace(PASSWORD_OPTION, (match: string, _name, single?: string, double?: string, bare?: string) => {
      const secret = single ?? double ?? bare ?? "";
      return match.slice(0, match.length - secret.length) + mask(secret);
    });
}

function mask(secret: string): string {
  return "*".repeat(secret.length);
}
