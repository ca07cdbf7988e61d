/** A file as text, which the bundler or the test runner puts in. */
declare module "*?raw" {
  const text: string;
  export default text;
}
