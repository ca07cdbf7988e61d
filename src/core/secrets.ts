const OPTION_VALUE = String.raw`(?:'((?:''|\\'|[^'\r\n])*)|""([^"\r\n]*)|([^,"\r\n]*))`;

/** `password='…'` in a binding's options, or `password=…` in a URL's query or a properties file. */
const PASSWORD_OPTION = new RegExp(String.raw`((?:password|passwd|pwd)\s*=[ \t]*)${OPTION_VALUE}`, "gi");

/** The same for the keys of web sources. A name with one capital is a variable, as in `Token=X`. */
const KEY_OPTION = new RegExp(
  String.raw`(\b(?:token|api[kK]ey|headers|secret[kK]ey|session[tT]oken|TOKEN|APIKEY|HEADERS)\s*=[ \t]*)${OPTION_VALUE}`,
  "g",
);

/** `?api_key=…` in a URL. */
const KEY_IN_QUERY = /([?&][\w.-]{0,40}(?:key|token|secret|sig|signature|credential|auth|appid)=)([^&"'\s]*)/gi;

/** `scheme://user:…@`, up to the last `@`, since people leave that character unescaped in passwords. */
const URL_PASSWORD = /(:\/\/[^\s'":/]{0,256}:)((?:''|""|[^'"\r\n]){1,1024})(?=@)/g;

/** Masks passwords in program text or a message. The length stays, so offsets and carets still line up. */
export function redactSecrets(text: string): string {
  return text
    .replace(URL_PASSWORD, (_match, before: string, secret: string) => before + mask(secret))
    .replace(KEY_IN_QUERY, (_match, before: string, secret: string) => before + mask(secret))
    .replace(PASSWORD_OPTION, maskOption)
    .replace(KEY_OPTION, maskOption);
}

function maskOption(match: string, _name: string, single?: string, double?: string, bare?: string): string {
  const secret = single ?? double ?? bare ?? "";
  return match.slice(0, match.length - secret.length) + mask(secret);
}

function mask(secret: string): string {
  return "*".repeat(secret.length);
}
