import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { times } from "../random.js";

const PAGES = 1000;
const ROWS_OF_A_PAGE = 1000;

export async function run({ folder, scale, vadalog }) {
  const rowText = (id) => JSON.stringify({ id, who: `person ${id % 5000}`, sum: (id % 977) + 0.5 });
  const pages = times(Math.ceil(PAGES * scale), (page) =>
    times(ROWS_OF_A_PAGE, (at) => rowText(page * ROWS_OF_A_PAGE + at)).join(",\n"),
  );
  writeFileSync(join(folder, "rows.json"), `[${pages.join(",\n")}]`);
  const server = createServer((request, response) => {
    const page = Number(request.url.slice(1));
    response
      .writeHead(200, page + 1 < pages.length ? { link: `</${page + 1}>; rel="next"` } : {})
      .end(`[${pages[page]}]`);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  try {
    const counting = (kind, outer, inner) =>
      vadalog(
        `@bind("t","${kind}","${outer}","${inner}").\nsize(N) :- t(I,W,S), N = mcount().\n@output("size").\n`,
        `size(${pages.length * ROWS_OF_A_PAGE}).\n`,
      );
    const file = await counting("json", ".", "rows.json");
    const web = await counting("api", `http://127.0.0.1:${server.address().port}`, "0");
    return [
      { what: "a million JSON rows over 1,000 pages against one file", value: web.seconds / file.seconds, atMost: 2 },
      {
        what: "the memory that those pages take beyond the file",
        value: web.megabytes - file.megabytes,
        unit: "MB",
        atMost: 50,
      },
    ];
  } finally {
    server.close();
  }
}
