import { expect, test } from "vitest";
import { redactSecrets } from "../../src/core/secrets.js";

test.each([
  [
    `@bind("t","postgres password='s3, x', port=1","d","t").`,
    `@bind("t","postgres password='*****', port=1","d","t").`,
  ],
  [`"mysql PASSWORD = s3cr3t, host=h"`, `"mysql PASSWORD = ******, host=h"`],
  [`"mysql password=s3cr3t","d"`, `"mysql password=******","d"`],
  [`"mysql password='it''s'"`, `"mysql password='*****'"`],
  [`"mysql password=""a,b"""`, `"mysql password=""***"""`],
  [`"mysql password='never closed`, `"mysql password='************`],
  [`url='postgresql://ann:p@ss/w@db:5432/shop', x='a@b'`, `url='postgresql://ann:******@db:5432/shop', x='a@b'`],
  [`jdbc:mysql://db/shop?user=ann&password=abc"`, `jdbc:mysql://db/shop?user=ann&password=***"`],
  ["a.password=one\na.host=db", "a.password=***\na.host=db"],
])("masks %s", (text, masked) => {
  expect(redactSecrets(text)).toBe(masked);
});

test.each([`password(U,P) :- account(U,P).`, `url='postgresql://ann@db:5432/shop'`, `Password = "x"`])(
  "leaves %s alone",
  (text) => {
    expect(redactSecrets(text)).toBe(text);
  },
);
