/** What a service of run.sh exported for its tests. */
export function exported(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`${name} is not set: run these tests with make test-servers`);
  return value;
}
