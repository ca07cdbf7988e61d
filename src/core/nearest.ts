/** The candidate that `name` is most likely a typo of, if any is close. Letter case is ignored; ties go to the first. */
export function nearestName(name: string, candidates: Iterable<string>): string | undefined {
  const typed = name.toLowerCase();
  let allowed = Math.min(3, Math.floor((typed.length + 1) / 3));
  let nearest: string | undefined;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - typed.length) > allowed) continue;
    const distance = typoDistance(typed, candidate.toLowerCase(), allowed);
    if (distance > allowed) continue;
    if (distance === 0) return candidate;
    nearest = candidate;
    allowed = distance - 1;
  }
  return nearest;
}

/** The insertions, deletions, substitutions and swaps between two names, or `limit + 1` if that takes more. */
export function typoDistance(a: string, b: string, limit: number, inA: number = 0, inB: number = 0): number {
  let i = inA;
  let j = inB;
  while (i < a.length && j < b.length && a[i] === b[j]) {
    i++;
    j++;
  }
  const gap = Math.abs(a.length - i - (b.length - j));
  if (i === a.length || j === b.length) return Math.min(gap, limit + 1);
  if (limit === 0 || gap > limit) return limit + 1;
  const swapped = a[i] === b[j + 1] && a[i + 1] === b[j];
  const rest = Math.min(
    typoDistance(a, b, limit - 1, i + 1, j + 1),
    typoDistance(a, b, limit - 1, i + 1, j),
    typoDistance(a, b, limit - 1, i, j + 1),
    swapped ? typoDistance(a, b, limit - 1, i + 2, j + 2) : limit,
  );
  return rest + 1;
}
