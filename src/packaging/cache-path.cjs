// V8 checks only its own version number before it runs bytecode. Releases of Node share that number and still crash on
// each other's, so the name of a cache tells the very executable that made it.
const { statSync } = require("node:fs");

module.exports = (base) => `${base}.${process.version}-${statSync(process.execPath).size}.cache`;
