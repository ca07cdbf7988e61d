import { error } from "../../core/diagnostic.js";
import type { Kind, Option } from "../connector.js";
import { FILE_KINDS } from "../files/kinds.js";
import { optionOf } from "../options.js";
import { REQUEST_OPTIONS, webAddressOf } from "./address.js";

const FORMAT_KINDS = FILE_KINDS.filter(({ names }) => names[0] === "json" || names[0] === "csv");

const OPTIONS: readonly Option[] = [
  { name: "responseFormat", values: ["json", "csv", "xml"] },
  { name: "next" },
  { name: "cursor" },
  { name: "maxPages" },
  ...REQUEST_OPTIONS,
  ...new Set(FORMAT_KINDS.flatMap(({ options }) => options)),
];

function serviceKind(name: string, usualFormat: string): Kind {
  return {
    names: [name],
    family: "file",
    options: OPTIONS,
    check: (location, environment) => {
      const { span } = location;
      if (webAddressOf(location) === undefined) {
        const hint = `write it like @bind("p","${name}","https://example.org/v1/","orders")`;
        return [error("bad-address", `${name} needs an address that starts with http:// or https://`, { span, hint })];
      }
      const format = optionOf(location, "responseFormat")?.toLowerCase() ?? usualFormat;
      if (format !== "json" && optionOf(location, "next") !== undefined) {
        return [error("bad-option", "the option next needs replies in JSON", { span })];
      }
      return FORMAT_KINDS[0].check?.(location, environment) ?? [];
    },
    load: async () => (await import("./service.js")).serviceConnector(usualFormat),
  };
}

export const WEB_KINDS: readonly Kind[] = [serviceKind("api", "json"), serviceKind("http_csv", "csv")];
