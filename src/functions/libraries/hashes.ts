import { platform } from "../../core/platform.js";
import type { Call } from "../call.js";
import { toText } from "../casts.js";
import type { FunctionDefinition } from "../definition.js";
import { defineLibrary } from "../library.js";

const SHA2_BITS = [224, 256, 384, 512];

function digest(algorithm: string, call: Call): string {
  return platform().digest(algorithm, toText(call.args[0]));
}

export const hashes: readonly FunctionDefinition[] = defineLibrary("hash", [
  {
    signature: "hash:md5(X)",
    summary: "The MD5 digest of a value's text in UTF-8, in hexadecimal.",
    example: ['hash:md5("abc")', '"900150983cd24fb0d6963f7d28e17f72"'],
    gives: "string",
    evaluate: (call) => digest("md5", call),
  },
  {
    signature: "hash:sha1(X)",
    summary: "The SHA-1 digest.",
    example: ['hash:sha1("abc")', '"a9993e364706816aba3e25717850c26c9cd0d89d"'],
    gives: "string",
    evaluate: (call) => digest("sha1", call),
  },
  {
    signature: "hash:sha2(X[,Bits])",
    summary: "The SHA-2 digest of 224, 256, 384 or 512 bits; 256 if left out.",
    example: ['hash:sha2("abc",224)', '"23097d223405d8228642a477bda255b32aadbce4bda0b3f7e36c9da7"'],
    gives: "string",
    evaluate: (call) => {
      const bits = call.has(1) ? call.whole(1) : 256;
      return SHA2_BITS.includes(bits) ? digest(`sha${bits}`, call) : call.refuse(1, "224, 256, 384 or 512");
    },
  },
]);
