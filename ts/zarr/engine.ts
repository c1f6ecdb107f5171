// What the public functions and the command line share. It is built as a file of its own, which is no entry point.
export { openContents } from "./contents.js";
export { abortably, conclude, finishChunk, prepare, resume } from "./run.js";
