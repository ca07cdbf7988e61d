import { createHash, timingSafeEqual } from "node:crypto";
import { BlockList, isIP } from "node:net";
import type { HonoRequest } from "hono";
import { Refusal } from "./refusal.js";

const LOOPBACK = new BlockList();
LOOPBACK.addSubnet("127.0.0.0", 8);
LOOPBACK.addAddress("::1", "ipv6");

export function isLoopback(host: string): boolean {
  const address = host.replace(/^\[(.*)\]$/, "$1");
  const version = isIP(address);
  if (version === 0) return host.toLowerCase() === "localhost";
  return LOOPBACK.check(address, version === 6 ? "ipv6" : "ipv4");
}

/** Throws unless the request has the token, if there is one, and comes from no foreign web page. */
export function requireTrusted(request: HonoRequest, token: string | undefined): void {
  const url = new URL(request.url);
  const origin = request.header("origin");
  const site = request.header("sec-fetch-site") ?? "none";
  if ((origin !== undefined && origin !== url.origin) || !["none", "same-origin"].includes(site)) {
    throw new Refusal(403, "foreign-origin", "requests from web pages of another origin are refused");
  }
  // A page can point its own host name at the loopback address, and is then of the same origin.
  if (token === undefined && !isLoopback(url.hostname)) {
    throw new Refusal(403, "foreign-host", "without --token, the Host header must be localhost or a loopback address");
  }
  const given = /^bearer +(.*)$/i.exec(request.header("authorization") ?? "")?.[1] ?? "";
  if (token !== undefined && !timingSafeEqual(digest(given), digest(token))) {
    const message = "send the server's token in the header Authorization: Bearer TOKEN";
    throw new Refusal(401, "unauthorized", message, { "WWW-Authenticate": "Bearer" });
  }
}

/** Digests have one length, so comparing them tells nothing of the token's. */
function digest(text: string): Buffer {
  return createHash("sha256").update(text).digest();
}
