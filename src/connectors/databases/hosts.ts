import { VadalogError } from "../../core/diagnostic.js";
import type { Location } from "../connector.js";
import { connectionFault } from "./faults.js";
import type { Address, Connection } from "./settings.js";

export function addressText({ host, port }: Address): string {
  return `${host.includes(":") ? `[${host}]` : host}:${port}`;
}

/** Tries the hosts in their order. A failure that `isFinal`, such as a wrong password, would be the same on them all. */
export async function firstToAnswer<Opened>(
  location: Location,
  { addresses }: Connection,
  defaultPort: number,
  open: (address: Address) => Promise<Opened>,
  isFinal: (cause: unknown) => boolean,
): Promise<Opened> {
  const failures: [string, unknown][] = [];
  for (const { host = "localhost", port = defaultPort } of addresses) {
    try {
      return await open({ host, port });
    } catch (cause) {
      if (cause instanceof VadalogError) throw cause;
      failures.push([addressText({ host, port }), cause]);
      if (isFinal(cause)) break;
    }
  }
  throw connectionFault(location, failures);
}
