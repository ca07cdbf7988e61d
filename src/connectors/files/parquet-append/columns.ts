// Fits values to the columns of a Parquet file, nested ones included.
import type { SchemaElement, SchemaTree } from "hyparquet";
import { isComposite, isNull, type Value } from "../../../core/value.js";
import { type HexPolicy, primitiveOf } from "./primitives.js";

/** Gives what hyparquet-writer takes for a column of `plainSchemaOf`. A missing value is a null. */
export type Encoder = (value: Value | undefined) => unknown;

export interface ColumnRules {
  readonly meansBytes: HexPolicy;
  /** Throws. The value is absent where the column allows no null. */
  readonly refuse: (value: Value | undefined, type: string) => never;
}

/**
 * A schema that has the same pages as this node's, in the only forms that the library writes well: without logical
 * types, with the fields of a group named `0`, `1`, …, and with each repeated node in a list of the standard shape.
 */
export function plainSchemaOf({ element, children }: SchemaTree, name: string): SchemaElement[] {
  const { type, type_length, repetition_type = "REQUIRED" } = element;
  const stored =
    type === "INT96" ? ({ type: "FIXED_LEN_BYTE_ARRAY", type_length: 12 } as const) : { type, type_length };
  const shape = children.length > 0 ? { num_children: children.length } : stored;
  const fields = children.flatMap((child, at) => plainSchemaOf(child, String(at)));
  if (repetition_type !== "REPEATED") return [{ name, repetition_type, ...shape }, ...fields];
  return [
    { name, repetition_type: "REQUIRED", converted_type: "LIST", num_children: 1 },
    { name: "list", repetition_type, num_children: 1 },
    { name: "element", repetition_type: "REQUIRED", ...shape },
    ...fields,
  ];
}

export function leavesOf(node: SchemaTree): SchemaTree[] {
  return node.children.length === 0 ? [node] : node.children.flatMap(leavesOf);
}

export function encoderOf(node: SchemaTree, rules: ColumnRules): Encoder {
  const { repetition_type } = node.element;
  if (repetition_type !== "REPEATED")
    return nullable(presentEncoder(node, rules), repetition_type === "OPTIONAL", rules);
  const items = listEncoder(nullable(presentEncoder(node, rules), false, rules), rules);
  return (value) => (value === undefined || isNull(value) ? [] : items(value));
}

type PresentEncoder = (value: Value) => unknown;

function nullable(encode: PresentEncoder, isOptional: boolean, { refuse }: ColumnRules): Encoder {
  return (value) => {
    if (value !== undefined && !isNull(value)) return encode(value);
    return isOptional ? null : refuse(undefined, "required");
  };
}

function presentEncoder(node: SchemaTree, rules: ColumnRules): PresentEncoder {
  const { element, children } = node;
  if (children.length === 0) {
    const { name, encode } = primitiveOf(element, rules.meansBytes);
    return (value) => encode(value) ?? rules.refuse(value, name);
  }
  const [repeated] = children;
  const kind = element.logical_type?.type ?? element.converted_type;
  if (children.length > 1 || repeated.element.repetition_type !== "REPEATED") return structEncoder(node, rules);
  if (kind === "MAP" || kind === "MAP_KEY_VALUE") return mapEncoder(repeated, rules);
  if (kind !== "LIST") return structEncoder(node, rules);
  // In the lists of older writers, the repeated node is the item itself.
  const isItem = repeated.children.length !== 1 || /^array$|_tuple$/.test(repeated.element.name);
  const item = isItem ? undefined : encoderOf(repeated.children[0], rules);
  const items = item ? listEncoder((value) => ({ 0: item(value) }), rules) : encoderOf(repeated, rules);
  return (value) => ({ 0: items(value) });
}

function listEncoder(item: Encoder, { refuse }: ColumnRules): PresentEncoder {
  return (value) => (isComposite(value) && value.kind !== "struct" ? value.items.map(item) : refuse(value, "LIST"));
}

function structEncoder({ children }: SchemaTree, rules: ColumnRules): PresentEncoder {
  const names = children.map(({ element }) => element.name);
  const fields = children.map((child) => encoderOf(child, rules));
  return (value) => {
    if (!isComposite(value) || value.kind !== "struct" || value.keys.some((key) => !names.includes(key))) {
      return rules.refuse(value, `STRUCT(${names})`);
    }
    return { ...fields.map((field, at) => field(value.items[value.keys.indexOf(names[at])])) };
  };
}

/** A map is read as a struct, with its keys as text. */
function mapEncoder({ children }: SchemaTree, rules: ColumnRules): PresentEncoder {
  const [key, item] = children.map((child) => encoderOf(child, rules));
  return (value) => {
    if (!isComposite(value) || value.kind !== "struct" || !item) return rules.refuse(value, "MAP");
    return { 0: value.keys.map((name, at) => ({ 0: key(name), 1: item(value.items[at]) })) };
  };
}
