import neo4j from "neo4j-driver";
import { DAY_MS, dateFromParts } from "../../../core/dates.js";
import { formatDecimal } from "../../../core/decimal.js";
import { type DateValue, dateOf, listOf, structOf, type Value } from "../../../core/value.js";
import type { Cell } from "../../connector.js";
import { rawText } from "../sql/codecs.js";

interface Moment {
  readonly year: unknown;
  readonly month: unknown;
  readonly day: unknown;
  readonly hour?: unknown;
  readonly minute?: unknown;
  readonly second?: unknown;
  readonly nanosecond?: unknown;
  readonly timeZoneOffsetSeconds?: unknown;
}

/** What the driver gives, as a value; undefined if none can hold it. A node or relationship is its properties. */
export function fromDriver(raw: unknown, freshNull: () => Value): Value | undefined {
  if (raw === null || raw === undefined) return freshNull();
  if (typeof raw === "number") return Number.isFinite(raw) ? raw : undefined;
  if (typeof raw !== "object") return raw as Value;
  if (neo4j.isDate(raw) || neo4j.isLocalDateTime(raw) || neo4j.isDateTime(raw)) return dateFrom(raw);
  if (neo4j.isDuration(raw) || neo4j.isTime(raw) || neo4j.isLocalTime(raw)) return raw.toString();
  if (raw instanceof Int8Array) return rawText(new Uint8Array(raw.buffer, raw.byteOffset, raw.length));
  if (neo4j.isNode(raw) || neo4j.isRelationship(raw)) return fromDriver(raw.properties, freshNull);
  if (neo4j.isPath(raw)) return fromDriver([raw.start, ...raw.segments.map(({ end }) => end)], freshNull);
  const entries = Object.entries(raw).filter(([, item]) => item !== undefined);
  const items = entries.map(([, item]) => fromDriver(item, freshNull));
  if (items.includes(undefined)) return undefined;
  return Array.isArray(raw)
    ? listOf(items as Value[])
    : structOf(entries.map(([key], at) => [key, items[at] as Value]));
}

/** Digits past the millisecond are cut, and a time with a zone becomes the time in UTC. */
function dateFrom(moment: Moment): DateValue | undefined {
  const { year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds } = moment;
  const parts = [year, month, day, hour, minute, second, nanosecond, timeZoneOffsetSeconds].map((part) =>
    Number(part ?? 0),
  );
  const date = dateFromParts(parts[0], parts[1], parts[2], parts[3], parts[4], parts[5], Math.floor(parts[6] / 1e6));
  return date && parts[0] >= 0 && parts[0] <= 9999 ? dateOf(date.ms - parts[7] * 1000) : undefined;
}

/** With `asTime`, a date at midnight is sent as a date and time too. */
export function toDriver(cell: Cell, asTime: boolean = false): unknown {
  if (typeof cell !== "object" || cell === null) return cell;
  switch (cell.kind) {
    case "null":
      return null;
    case "date":
      return driverDate(cell, asTime || hasTime(cell));
    case "decimal":
      // Neo4j has no such type, and text keeps every digit.
      return formatDecimal(cell);
    case "struct":
      return Object.fromEntries(cell.keys.map((key, at) => [key, toDriver(cell.items[at])]));
    default: {
      // A list can be stored only if all its items have one type.
      const anyTime = cell.items.some(hasTime);
      return cell.items.map((item) => toDriver(item, anyTime));
    }
  }
}

export function hasTime(value: Value): boolean {
  return typeof value === "object" && value.kind === "date" && value.ms % DAY_MS !== 0;
}

function driverDate({ ms }: DateValue, withTime: boolean): unknown {
  const at = new Date(ms);
  const day = [at.getUTCFullYear(), at.getUTCMonth() + 1, at.getUTCDate()] as const;
  if (!withTime) return new neo4j.types.Date(...day);
  const time = [at.getUTCHours(), at.getUTCMinutes(), at.getUTCSeconds(), at.getUTCMilliseconds() * 1e6] as const;
  return new neo4j.types.LocalDateTime(...day, ...time);
}
